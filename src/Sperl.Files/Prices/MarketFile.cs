using Sperl.Portfolio;

namespace Sperl.Files;

/// <summary>
/// A market that the user states, as one of two tables. The first has a row for each asset: <c>asset</c>, the annual
/// <c>mean</c>, and a column for each asset with the annual covariance, or with the correlation if there is a <c>volatility</c>
/// column. The second has a row for each move between regimes: <c>from</c>, <c>to</c>, <c>chance</c>, and each asset's return.
/// </summary>
public sealed class MarketFile
{
    // Admits a matrix that was printed to seven digits.
    private const double MatrixTolerance = 1e-6;

    private static readonly FileLimit Limit = new(Megabytes: 200, MemoryPerByte: 15);
    private static readonly string[] AssetTitles = ["asset", "name", "ticker", "symbol"];
    private static readonly string[] MeanTitles = ["mean", "expected return", "return", "mu"];

    private readonly Table table;
    private readonly Header header;
    private readonly List<Row> rows;
    private readonly NumberReader numbers;

    private MarketFile(InputFile input, double periodsPerYear, string? start, ReadContext context)
    {
        var finders = Header.Finders([.. AssetTitles.Concat(MeanTitles).Select(Table.Key), "", "from", "to", "chance"]);
        table = Table.Find(input, Limit, context, "header with asset and mean, or with from, to and chance", finders);
        header = new Header(table);
        rows = [.. table.Body(_ => true).Select(row => row.ToRow())];
        if (rows.Count == 0)
            throw header.Refuse("no rows follow the header.");
        numbers = table.Numbers(rows.SelectMany(row => row.Cells).Where(NumberReader.IsNumber));

        int from = header.Optional("from");
        if (from < 0 && start is not null)
            throw header.Refuse($"this market has no regimes, so it cannot start in {Wording.Quote(start)}.");
        try
        {
            Market = from < 0 ? ReadMoments(periodsPerYear, context) : ReadMoves(from, start, periodsPerYear, context);
        }
        catch (ModelException fault)
        {
            throw new InputFileException($"{table.Name}: {fault.Message}");
        }
        Warnings = context.Finish(input);
    }

    /// <summary>Normal for a table of assets, and switching for a table of moves.</summary>
    public Market Market { get; }

    /// <summary>What was left out, and what looks like a mistake.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>Reads a file.</summary>
    /// <param name="path">The table.</param>
    /// <param name="periodsPerYear">How often the portfolio is chosen. A move takes one period.</param>
    /// <param name="start">The first regime; by default the first row's.</param>
    /// <param name="options">Settle what the table leaves open.</param>
    /// <param name="cancellation">Stops a long read.</param>
    public static MarketFile Read(
        string path,
        double periodsPerYear,
        string? start = null,
        ReadOptions? options = null,
        CancellationToken cancellation = default
    ) =>
        ReadContext.Run(
            options,
            context => new MarketFile(InputFile.Of(path, Limit, context), periodsPerYear, start, context),
            cancellation
        );

    /// <summary>
    /// Reads the rest of a stream, as <see cref="Read(string, double, string?, ReadOptions?, CancellationToken)"/> a file.
    /// </summary>
    public static MarketFile Read(
        Stream stream,
        double periodsPerYear,
        string? start = null,
        ReadOptions? options = null,
        CancellationToken cancellation = default
    ) =>
        ReadContext.Run(
            options,
            context => new MarketFile(InputFile.Of(stream, Limit, context), periodsPerYear, start, context),
            cancellation
        );

    /// <summary>The market.</summary>
    public override string ToString() => Market.ToString();

    private Market ReadMoments(double periodsPerYear, ReadContext context)
    {
        // pandas leaves the title of the names empty.
        int nameColumn = header.Required([.. AssetTitles, "", "Unnamed: 0"]);
        int meanColumn = header.Required(MeanTitles);
        int volatilityColumn = header.Optional("volatility", "vol", "sigma", "standard deviation");
        string[] assets = [.. rows.Select(row => Name(row, nameColumn, "the asset"))];
        for (int i = 0; i < assets.Length; i++)
        {
            if (Array.IndexOf(assets, assets[i]) < i)
                throw table.Refuse(rows[i].Number, $"the asset {Wording.Quote(assets[i])} is repeated.");
        }

        double[] means = [.. rows.Select(row => Number(row, meanColumn, "the mean"))];
        double[]? volatilities =
            volatilityColumn < 0 ? null : [.. rows.Select(row => Number(row, volatilityColumn, "the volatility"))];
        bool needsMatrix = assets.Length > 1 || volatilities is null || header.Unused().Any();
        double[,] matrix = needsMatrix
            ? ReadMatrix(assets, context)
            : new double[,]
            {
                { 1 },
            };
        header.WarnOfUnused(context);
        if (volatilities is not null)
            ToCovariance(matrix, volatilities, assets);
        else if (assets.Length > 1 && Enumerable.Range(0, assets.Length).All(i => matrix[i, i] == 1))
            throw header.Refuse("these are correlations, so the column 'volatility' is needed too.");

        if (means.Any(mean => Math.Abs(mean) > 1) || Enumerable.Range(0, assets.Length).Any(i => matrix[i, i] > 4))
            context.Warn($"{table.Name}: a mean is beyond 100 % a year, or a volatility beyond 200 %. Write 8 % as 0.08 or 8%.");
        return Market.Normal(assets, Vec.Of(means), matrix, periodsPerYear);
    }

    /// <summary>Either triangle may be left empty.</summary>
    private double[,] ReadMatrix(string[] assets, ReadContext context)
    {
        int[] columns = [.. assets.Select(asset => header.Required(asset))];
        double? Cell(int i, int j) =>
            rows[i][columns[j]] == "" ? null : Number(rows[i], columns[j], $"the entry under {assets[j]}");

        var matrix = new double[assets.Length, assets.Length];
        for (int i = 0; i < assets.Length; i++)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            for (int j = 0; j <= i; j++)
            {
                double? mirrored = Cell(j, i);
                double entry = Cell(i, j)
                    ?? mirrored
                    ?? throw table.Refuse(rows[i].Number, $"the entry under {assets[j]} is empty.");
                if (Math.Abs(entry - (mirrored ?? entry)) > MatrixTolerance * Math.Abs(entry))
                {
                    throw table.Refuse(
                        rows[i].Number,
                        $"{assets[i]} with {assets[j]} is {entry}, but {mirrored} the other way round."
                    );
                }
                matrix[i, j] = matrix[j, i] = entry;
            }
        }
        return matrix;
    }

    private void ToCovariance(double[,] correlation, double[] volatilities, string[] assets)
    {
        for (int i = 0; i < assets.Length; i++)
        {
            if (volatilities[i] <= 0)
                throw table.Refuse(rows[i].Number, $"the volatility must be positive, but is {volatilities[i]}.");
            if (Math.Abs(correlation[i, i] - 1) > MatrixTolerance)
            {
                throw table.Refuse(
                    rows[i].Number,
                    $"beside volatilities the entries are correlations, "
                        + $"but {assets[i]} with itself is {correlation[i, i]}, not 1."
                );
            }
            for (int j = 0; j < assets.Length; j++)
                correlation[i, j] *= volatilities[i] * volatilities[j];
        }
    }

    private Market ReadMoves(int from, string? start, double periodsPerYear, ReadContext context)
    {
        int to = header.Required("to");
        int chance = header.Required("chance", "probability");
        string[] assets = [.. header.Unused()];
        if (assets.Length == 0)
            throw header.Refuse("there is no column with an asset's returns.");
        int[] columns = [.. assets.Select(asset => header.Required(asset))];

        var moves = rows.ConvertAll(row => new RegimeMove(
            Name(row, from, "from"),
            Name(row, to, "to"),
            Number(row, chance, "the chance"),
            [.. columns.Zip(assets, (column, asset) => Number(row, column, $"the return of {asset}"))]
        ));
        if (moves.Any(move => move.Returns.Min() < -1))
            context.Warn($"{table.Name}: a return is below −100 %. Write 8 % as 0.08 or 8%.");
        return Market.Switching(assets, moves, start ?? moves[0].From, periodsPerYear);
    }

    private string Name(Row row, int column, string what) =>
        row[column] switch
        {
            "" => throw table.Refuse(row.Number, $"{what} is empty."),
            var cell when CellError.Is(cell) => throw table.Refuse(row.Number, $"{what} {CellError.Describe(cell)}"),
            var cell => cell,
        };

    private double Number(Row row, int column, string what) => numbers.ReadShare(Name(row, column, what), row.Number, what);
}
