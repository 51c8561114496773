/* Filling an array and then adding to it, and both at once. */
void left(int out[], const int in[], int n, int base)
{
    for (int i = 0; i < n; i++)
        out[i] = base;
    for (int i = 0; i < n; i++)
        out[i] += in[i];
}

void right(int out[], const int in[], int n, int base)
{
    for (int i = 0; i < n; i++)
        out[i] = base + in[i];
}
