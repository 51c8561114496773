/* The largest cell: from the front, and by discarding the smaller end. */
int left(const int a[], int n)
{
    int best = a[0];
    for (int i = 1; i < n; i++)
        if (a[i] > best)
            best = a[i];
    return best;
}

int right(const int a[], int n)
{
    int lo = 0, hi = n - 1;
    while (lo < hi) {
        if (a[lo] <= a[hi])
            lo++;
        else
            hi--;
    }
    return a[lo];
}
