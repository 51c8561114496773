/* Rotating to the left: by moving each cell, and by swapping neighbours. */
void left(int a[], int n)
{
    int first = a[0];
    for (int i = 1; i < n; i++)
        a[i - 1] = a[i];
    a[n - 1] = first;
}

void right(int a[], int n)
{
    for (int i = 0; i + 1 < n; i++) {
        int t = a[i];
        a[i] = a[i + 1];
        a[i + 1] = t;
    }
}
