# The exact shock of Burgers' equation from q = 1 + exp(-10 x^2), at the time t: its place (show=shock), or the entropy that it has taken (show=loss).
# In the frame that moves with speed 1, it has swallowed the characteristics from [a, b]. Those from a and b meet, and the areas are equal.
function bump(y) { y -= 2 * int((y + 1) / 2); return exp(-10 * y * y) }
function integral(power, a, b,    i, sum) {
  for (i = 0; i < 2000; i++) sum += bump(a + (i + 0.5) * (b - a) / 2000) ^ power
  return sum * (b - a) / 2000
}
# The last characteristic that is at x, beyond the bump's steepest point.
function last(x,    low, high, i) {
  low = sqrt(0.05)
  while (20 * t * low * bump(low) > 1) low += 1e-4
  high = 3
  for (i = 0; i < 60; i++) if ((low + high) / 2 + t * bump((low + high) / 2) < x) low = (low + high) / 2; else high = (low + high) / 2
  return low
}
BEGIN {
  from = -0.9
  to = 0
  for (n = 0; n < 40; n++) {
    a = (from + to) / 2
    b = last(a + t * bump(a))
    if (integral(1, a, b) > (b - a) * (bump(a) + bump(b)) / 2) from = a; else to = a
  }
  x = a + t * bump(a) + t
  if (show == "shock") print x - 2 * int((x + 1) / 2)
  else print -integral(2, a, b) / 2 + t * (bump(a) ^ 3 - bump(b) ^ 3) / 6
}
