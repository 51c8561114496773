#include <stdio.h>

int sum1(int *numbers, int count)
{
    int sum = 0, *p = numbers;

    while (p < numbers + count)
        sum += *p++;
    return sum;
}

int main(void)
{
    int numbers[3];

    scanf("%d %d %d", &numbers[0], &numbers[1], &numbers[2]);
    printf("%d\n", sum1(numbers, 3));
}
