#!/bin/sh
# scripts/layers passes a tree that keeps the order of the folders, and names each way of breaking it.
. test/support/check.sh
need python3 nm cc

# tree [FILE TEXT]...: a sound library with these lines added to it
tree() {
  rm -rf "$scratch/src" && mkdir "$scratch/src"
  set -- kernels/sum.h 'int Sum(void);' kernels/sum.c 'int Sum(void) { return 1; }' \
    step/context.h 'int Context(void);' step/method.h '/* #include "step/context.h" */' step/step.c 'int Sum(void); int Step(void) { return Sum(); }' \
    methods/common/fsal.h '#include "step/method.h"' methods/lmm/lmm.h 'int Lmm(void);' methods/lmm/lmm.c 'int Lmm(void) { return 2; }' \
    methods/rk/rk.c '#include "methods/common/fsal.h"' "$@"
  while [ $# -gt 0 ]; do
    mkdir -p "$scratch/src/${1%/*}"
    echo "$2" >>"$scratch/src/$1"
    shift 2
  done
  find "$scratch/src" -name '*.c' | while read -r file; do cc -I"$scratch/src" -c "$file" -o "${file%.c}.o"; done
  scripts/layers "$scratch/src" "$scratch/src" 2>"$scratch/out"
}

# refused TEXT [FILE TEXT]...
refused() {
  text=$1
  shift
  ! tree "$@" && grep -qF "$text" "$scratch/out"
}

functions() { seq "$1" | sed 's/.*/int F&(void);/'; }
others='typedef int TypeFn(void);
#define MACRO(x) Call(x);
struct Ops { int (*op)(void); };
extern int (*const Pointer)(void);'

check "a sound tree passes, with a header of 25 functions" tree step/wide.h "$(functions 25) $others"
check "an include against the order" refused "kernels/sum.c includes step/method.h" kernels/sum.c '#include "step/method.h"'
check "one by a relative path" refused "kernels/sum.c includes step/method.h" kernels/sum.c '#include "../step/method.h"'
check "a call against the order" refused "kernels/sum.c uses Step of step/step.c" kernels/sum.c 'int Step(void); int Up(void) { return Step(); }'
check "a method that includes the context" refused "methods/rk/rk.c includes step/context.h" methods/rk/rk.c '#include "step/context.h"'
check "or gets it through another header" refused "methods/rk/rk.c includes step/context.h" step/method.h '#include "context.h"'
check "a method that includes another" refused "a method may use no other" methods/rk/rk.c '#include "methods/lmm/lmm.h"'
check "or calls it" refused "methods/rk/rk.c uses Lmm" methods/rk/rk.c 'int Lmm(void); int Rk(void) { return Lmm(); }'
check "a header of 26 functions" refused "step/wide.h has 26 functions" step/wide.h "$(functions 25) static inline int Last(void) { return F1(); }"
check "a folder that has no place in the order" refused "misc/extra.h is in none of the folders" misc/extra.h ''
