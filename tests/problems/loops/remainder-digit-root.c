/* The digital root: by summing digits again and again, and by a remainder. */
int left(int n)
{
    while (n > 9) {
        int sum = 0;
        for (; n > 0; n /= 10)
            sum += n % 10;
        n = sum;
    }
    return n;
}

int right(int n)
{
    return n == 0 ? 0 : 1 + (n - 1) % 9;
}
