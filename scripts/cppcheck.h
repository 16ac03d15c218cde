/* What cppcheck has to know of PETSc, whose headers it does not read. */
#define PETSC_VERSION_LT(major, minor, subminor) (minor > 18)
#define PETSC_VERSION_GE(major, minor, subminor) (minor <= 18)
#define PETSC_USE_REAL_DOUBLE                    1
#define __GNUC__                                 12

#define PETSC_ATTRIBUTE_FORMAT(text, first)
#define PETSC_UNUSED
#define PETSC_RESTRICT
#define PETSC_INTERN                 extern
#define PETSC_EXTERN                 extern
#define PETSC_STATIC_ARRAY_LENGTH(a) (sizeof(a) / sizeof((a)[0]))
#define PetscStringize(a)            #a
#define PetscInt_FMT                 "d"
#define PetscInt64_FMT               "lld"

#define PetscFunctionBegin
#define PetscFunctionBeginUser
#define PetscFunctionReturn(value) return value
#define SETERRQ(...)               return PetscError(__VA_ARGS__)
#define PetscCheck(condition, ...) \
  do { \
    if (!(condition)) return PetscError(__VA_ARGS__); \
  } while (0)

typedef struct _p_TS *TS;
