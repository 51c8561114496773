/* A polynomial: with a running power, and by Horner's rule. */
int left(const int c[], int n, int x)
{
    int total = 0, power = 1;
    for (int i = 0; i < n; i++) {
        total += c[i] * power;
        power *= x;
    }
    return total;
}

int right(const int c[], int n, int x)
{
    int total = 0;
    for (int i = n - 1; i >= 0; i--)
        total = total * x + c[i];
    return total;
}
