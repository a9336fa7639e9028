// Takes all that it can from its surroundings, and exits with the bytes of the files in data/.
#include <dirent.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

int main(int argc, char **argv) {
  int total = 0;
  char *path = malloc(300);
  DIR *folder = opendir("data");
  for (struct dirent *entry; (entry = readdir(folder));) {
    struct stat facts;
    snprintf(path, 300, "data/%s", entry->d_name);
    if (stat(path, &facts) != 0 || !S_ISREG(facts.st_mode)) continue;
    FILE *file = fopen(path, "r");
    while (fgetc(file) != EOF) total++;
    printf("%s %ld %lld\n", path, ftell(file), (long long)facts.st_mtime);
    fclose(file);
  }
  free(path);
  if (strcmp(argv[argc - 1], "late") == 0) puts(path);

  unsigned char noise[4];
  struct timespec now;
  getentropy(noise, sizeof noise);
  usleep(noise[0]);
  clock_gettime(CLOCK_REALTIME, &now);
  for (int turn = 0; turn < noise[1] + now.tv_nsec % 100; turn++) putchar('a' + turn % 26);
  printf("\n%s %s\n", argv[argc - 1], getenv("NAME"));
  return total;
}
