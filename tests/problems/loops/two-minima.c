/* The smallest cell: from the front, and by halving the range. */
int left(const int a[], int n)
{
    int least = a[0];
    for (int i = 1; i < n; i++)
        if (a[i] < least)
            least = a[i];
    return least;
}

static int least_of(const int a[], int lo, int hi)
{
    if (lo >= hi)
        return a[lo];
    int mid = (lo + hi) / 2, x = least_of(a, lo, mid), y = least_of(a, mid + 1, hi);
    return x < y ? x : y;
}

int right(const int a[], int n)
{
    return least_of(a, 0, n - 1);
}
