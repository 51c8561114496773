/* The best sum of three neighbours: added afresh, and by a sliding window. */
int left(const int a[], int n)
{
    int best = a[0] + a[1] + a[2];
    for (int i = 1; i + 3 <= n; i++) {
        int sum = 0;
        for (int j = 0; j < 3; j++)
            sum += a[i + j];
        if (sum > best)
            best = sum;
    }
    return best;
}

int right(const int a[], int n)
{
    int sum = a[0] + a[1] + a[2], best = sum;
    for (int i = 3; i < n; i++) {
        sum += a[i] - a[i - 3];
        if (sum > best)
            best = sum;
    }
    return best;
}
