/* Primality: by all smaller divisors, and by those up to the square root. */
int left(int n)
{
    for (int d = 2; d < n; d++)
        if (n % d == 0)
            return 0;
    return 1;
}

int right(int n)
{
    for (int d = 2; d * d <= n; d++)
        if (n % d == 0)
            return 0;
    return 1;
}
