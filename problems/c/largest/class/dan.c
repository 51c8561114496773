#include <stdio.h>

int main(void) {
    int n, max, x;
    printf("How many? ");
    scanf("%d%d", &n, &max);
    for (int i = 2; i <= n; i++) {
        scanf("%d", &x);
        if (x >= max) max = x;
    }
    printf("The maximum is %d.\n", max);
    return 0;
}
