/* The sum and the number of the positive cells: in two passes, and in one. */
int left(const int a[], int n)
{
    int sum = 0, count = 0;
    for (int i = 0; i < n; i++)
        sum += a[i];
    for (int i = 0; i < n; i++)
        if (a[i] > 0)
            count++;
    return sum - count;
}

int right(const int a[], int n)
{
    int sum = 0, count = 0;
    for (int i = 0; i < n; i++) {
        sum += a[i];
        count += a[i] > 0;
    }
    return sum - count;
}
