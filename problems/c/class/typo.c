int sum1(int a[], int n)
{
    int s = 0
    while (n-- > 0)
        s += a[n];
    return s;
}
