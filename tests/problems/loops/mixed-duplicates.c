/* Is a value repeated? Each cell against those after it, and against those before it. */
int left(const int a[], int n)
{
    for (int i = 0; i < n; i++)
        for (int j = i + 1; j < n; j++)
            if (a[i] == a[j])
                return 1;
    return 0;
}

int right(const int a[], int n)
{
    for (int i = 1; i < n; i++)
        for (int j = 0; j < i; j++)
            if (a[i] == a[j])
                return 1;
    return 0;
}
