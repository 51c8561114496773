/* The sum of the multiples of k up to n: by testing each number, and in strides. */
int left(int n, int k)
{
    int sum = 0;
    for (int i = 1; i <= n; i++)
        if (i % k == 0)
            sum += i;
    return sum;
}

int right(int n, int k)
{
    int sum = 0;
    for (int i = k; i <= n; i += k)
        sum += i;
    return sum;
}
