#include <stdio.h>

int main(void) {
    int count, number, top = 0;
    scanf("%d", &count);
    while (count-- > 0 && scanf("%d", &number) == 1)
        top = top < number ? number : top;
    printf("Largest: %d\n", top);
}
