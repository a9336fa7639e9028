int price_of(int kind, int count);
int refund(int price);
int steps(int number);

static inline int clamp(int value, int most) {
  if (value > most)
    return most;
  return value;
}
