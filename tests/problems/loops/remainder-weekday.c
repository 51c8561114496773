/* The day of the week after some days: a day at a time, and by a remainder. */
int left(int day, int days)
{
    for (int i = 0; i < days; i++)
        day = day == 6 ? 0 : day + 1;
    return day;
}

int right(int day, int days)
{
    return (day + days) % 7;
}
