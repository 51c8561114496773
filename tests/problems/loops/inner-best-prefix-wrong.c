/* The largest sum of a prefix. The one-pass version starts again after a loss. */
int left(const int a[], int n)
{
    int best = 0;
    for (int i = 0; i < n; i++) {
        int sum = 0;
        for (int j = 0; j <= i; j++)
            sum += a[j];
        if (sum > best)
            best = sum;
    }
    return best;
}

int right(const int a[], int n)
{
    int best = 0, sum = 0;
    for (int i = 0; i < n; i++) {
        sum = sum < 0 ? a[i] : sum + a[i];
        if (sum > best)
            best = sum;
    }
    return best;
}
