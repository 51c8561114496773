/* A checksum of digits: reduced at the end, and in each round. */
int left(int n)
{
    int sum = 0;
    for (; n > 0; n /= 10)
        sum = 3 * sum + n % 10;
    return sum % 11;
}

int right(int n)
{
    int sum = 0;
    for (; n > 0; n /= 10)
        sum = (3 * sum + n % 10) % 11;
    return sum;
}
