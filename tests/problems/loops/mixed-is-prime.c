/* Primality: by all smaller divisors, and by those up to half of the number. */
int left(int n)
{
    if (n < 2)
        return 0;
    for (int d = 2; d < n; d++)
        if (n % d == 0)
            return 0;
    return 1;
}

int right(int n)
{
    int prime = n >= 2;
    for (int d = 2; d <= n / 2 && prime; d++)
        if (n % d == 0)
            prime = 0;
    return prime;
}
