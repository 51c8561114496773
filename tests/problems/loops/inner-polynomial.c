/* A polynomial: each power from an inner loop, and carried along. */
int left(const int c[], int n, int x)
{
    int total = 0;
    for (int i = 0; i < n; i++) {
        int power = 1;
        for (int j = 0; j < i; j++)
            power *= x;
        total += c[i] * power;
    }
    return total;
}

int right(const int c[], int n, int x)
{
    int total = 0, power = 1;
    for (int i = 0; i < n; i++) {
        total += c[i] * power;
        power *= x;
    }
    return total;
}
