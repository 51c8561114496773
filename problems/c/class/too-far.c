int sum1(int a[], int n)
{
    int s = 0;

    for (int i = 0; i <= n; i++)
        s += a[i];
    return s;
}
