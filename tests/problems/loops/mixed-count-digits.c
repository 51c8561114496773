/* The number of digits: by division, and by a growing bound. */
int left(int n)
{
    int digits = 0;
    do {
        digits++;
        n /= 10;
    } while (n > 0);
    return digits;
}

int right(int n)
{
    int digits = 1;
    for (int bound = 10; bound <= n; bound *= 10)
        digits++;
    return digits;
}
