/* The spaces of a string: asking for its length in each round, and stopping at its end. */
static int length(const char s[])
{
    int n = 0;
    while (s[n])
        n++;
    return n;
}

int left(const char s[])
{
    int spaces = 0;
    for (int i = 0; i < length(s); i++)
        spaces += s[i] == ' ';
    return spaces;
}

int right(const char s[])
{
    int spaces = 0;
    for (; *s; s++)
        spaces += *s == ' ';
    return spaces;
}
