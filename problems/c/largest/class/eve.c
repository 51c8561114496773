#include <stdio.h>

int main(void) {
    int n, max, x, i = 1;
    scanf("%d%d", &n, &max);
    while (i < n) {
        scanf("%d", &x);
        if (x > max) max = x;
        i = i++;
    }
    printf("Largest: %d\n", max);
}
