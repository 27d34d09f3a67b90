using System.Numerics;

namespace Sperl.Tests;

/// <summary>The ways in which hot loops hold their numbers.</summary>
public sealed class RoomTests
{
    [Theory]
    [InlineData(10)]
    [InlineData(3000)]
    [InlineData(100_000)]
    public void Rooms_that_are_borrowed_at_once_do_not_overlap(int length)
    {
        using var outer = new Borrowed(length, rows: 2);
        outer[0].Fill(1);
        outer[1].Fill(2);

        for (int turn = 0; turn < 3; turn++)
        {
            using var inner = new Borrowed<(int, double)>(length);
            inner.Span.Fill((-1, -1));
            inner.Span.Length.Should().Be(length);
        }

        outer.Span.ToArray().Should().Equal([.. Enumerable.Repeat(1.0, length), .. Enumerable.Repeat(2.0, length)]);
    }

    [Fact]
    public void A_store_keeps_arrays_of_any_length_apart()
    {
        var store = new NumberStore();
        int[] lengths = [0, 1, 5, 300, 2, 200_000, 7, 0, 131_072, 1];
        double[][] arrays = [.. lengths.Select((length, i) => Enumerable.Repeat((double)i, length).ToArray())];

        ArraySegment<double>[] kept = Array.ConvertAll(arrays, array => store.Keep(array));

        kept.Zip(arrays).Should().OnlyContain(pair => Enumerable.SequenceEqual(pair.First, pair.Second));
    }

    [Fact]
    public void A_vector_may_start_anywhere_but_not_reach_beyond_its_numbers()
    {
        double[] numbers = [.. Enumerable.Range(0, Lanes.Count + 3).Select(i => (double)i)];
        Vector<double> From(int start) => new Lanes(numbers)[start];

        From(3).Should().Be(new Vector<double>(numbers, 3));
        FluentActions.Invoking(() => From(4)).Should().Throw<InvalidOperationException>();
        FluentActions.Invoking(() => From(-1)).Should().Throw<InvalidOperationException>();
    }
}
