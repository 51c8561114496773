/* The spread of an array: in two passes, and in one. */
int left(const int a[], int n)
{
    int lo = a[0], hi = a[0];
    for (int i = 1; i < n; i++)
        if (a[i] < lo)
            lo = a[i];
    for (int i = 1; i < n; i++)
        if (a[i] > hi)
            hi = a[i];
    return hi - lo;
}

int right(const int a[], int n)
{
    int lo = a[0], hi = a[0];
    for (int i = 1; i < n; i++) {
        if (a[i] < lo)
            lo = a[i];
        else if (a[i] > hi)
            hi = a[i];
    }
    return hi - lo;
}
