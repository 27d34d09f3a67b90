namespace Sperl.Files;

/// <summary>One asset's prices or returns, for each of the file's dates in rising order. A missing one is NaN.</summary>
internal sealed class AssetValues
{
    /// <summary>For each date, the index of the row that gave its value.</summary>
    private readonly int[] sources;

    public AssetValues(PriceColumn column, string name, int dates)
    {
        Column = column;
        Name = name;
        Values = new double[dates];
        Array.Fill(Values, double.NaN);
        sources = new int[dates];
    }

    public PriceColumn Column { get; }

    public string Name { get; }

    public double[] Values { get; }

    public bool Has(int date) => !double.IsNaN(Values[date]);

    public int RowAt(int date) => Column.Table.Rows[sources[date]].Number;

    public string TextAt(int date) => Column.Table.Rows[sources[date]][Column.Column];

    /// <summary>Takes the value of one row. The same date may come again only with the same value.</summary>
    public void Set(int date, int index, double value)
    {
        if (Has(date) && Values[date] != value)
        {
            var row = Column.Table.Rows[index];
            throw Column.Table.Source.Refuse(
                row.Number,
                $"{Name} is {Wording.Quote(row[Column.Column])} on {Column.Table.Dates[index]:O}, "
                    + $"but '{TextAt(date)}' on the same date in row {RowAt(date)}. Keep one value for each date. "
                    + "If these are two assets, say which column tells them apart with PriceFileOptions.IdColumn."
            );
        }
        Values[date] = value;
        sources[date] = index;
    }

    /// <summary>A fault of the value on one date. The problem continues the sentence "A is '5'".</summary>
    public InputFileException Refuse(int date, string problem) =>
        Column.Table.Source.Refuse(RowAt(date), $"{Name} is {Wording.Quote(TextAt(date))}{problem}");
}
