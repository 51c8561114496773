#include <stdio.h>

int main(void) {
    int left, largest, x;
    scanf("%d %d", &left, &largest);
    while (--left > 0) {
        scanf("%d", &x);
        largest = x > largest ? x : largest;
    }
    printf("Largest: ");
    printf("%d", largest);
    putchar('\n');
}
