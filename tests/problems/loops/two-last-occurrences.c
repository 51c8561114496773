/* The last place of a value: remembered on the way up, and searched from the end. */
int left(const int a[], int n, int v)
{
    int last = -1;
    for (int i = 0; i < n; i++)
        if (a[i] == v)
            last = i;
    return last;
}

int right(const int a[], int n, int v)
{
    for (int i = n - 1; i >= 0; i--)
        if (a[i] == v)
            return i;
    return -1;
}
