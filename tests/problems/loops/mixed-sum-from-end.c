/* The sum of an array: by a recursion on its tail, and by a loop from its end. */
static int from(const int a[], int i, int n)
{
    return i >= n ? 0 : a[i] + from(a, i + 1, n);
}

int left(const int a[], int n)
{
    return from(a, 0, n);
}

int right(const int a[], int n)
{
    int sum = 0;
    while (n > 0)
        sum += a[--n];
    return sum;
}
