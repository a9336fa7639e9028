// Prints the average grade of each course. Nobody has taken the second one yet.
#include <stdio.h>

struct course {
  const char *name;
  int count;
  int grades[4];
};

struct course courses[] = {
    {"algebra", 3, {70, 85, 91}},
    {"botany", 0, {0}},
    {"chemistry", 2, {64, 78}},
};
int printed;

int average(const int *grades, int count) {
  int sum = 0;
  for (int i = 0; i < count; i++)
    sum += grades[i];
  return sum / count;
}

void print_course(const struct course *course) {
  const char *name = course->name;
  int grade = average(course->grades, course->count);
  printf("%s: %d\n", name, grade);
  printed++;
}

int main(void) {
  for (int i = 0; i < 3; i++)
    print_course(&courses[i]);
  return 0;
}
