/* The digital root is not the remainder by nine: multiples of nine differ. */
int left(int n)
{
    while (n > 9)
        n = n / 10 + n % 10;
    return n;
}

int right(int n)
{
    return n % 9;
}
