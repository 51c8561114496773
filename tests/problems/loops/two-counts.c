/* The negative cells: counted from the front, and from the back. */
int left(const int a[], int n)
{
    int count = 0;
    for (int i = 0; i < n; i++)
        if (a[i] < 0)
            count++;
    return count;
}

int right(const int a[], int n)
{
    int count = n;
    for (int i = n - 1; i >= 0; i--)
        if (a[i] >= 0)
            count--;
    return count;
}
