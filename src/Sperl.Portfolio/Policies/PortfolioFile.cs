using System.Text.Json;

namespace Sperl.Portfolio;

/// <summary>Saves and loads portfolio policies, in the <see cref="Envelope"/> that all policies have.</summary>
internal static class PortfolioFile
{
    private const int Format = 2;
    private const string AmountsKind = "portfolio";
    private const string FeedbackKind = "portfolio-feedback";

    public static void Write(string path, PortfolioPolicy policy) => Write(path, AmountsKind, json =>
        {
            WriteArray(json, "assets", policy.Assets, json.WriteStringValue);
            WriteArray(json, "amounts", policy.Amounts, amounts => WriteArray(json, null, amounts, json.WriteNumberValue));
        });

    public static void Write(string path, FeedbackPolicy policy) => Write(path, FeedbackKind, json =>
        {
            WriteArray(json, "assets", policy.Assets, json.WriteStringValue);
            WriteArray(json, "regimes", policy.Regimes, json.WriteStringValue);
            WriteArray(json, "periods", policy.Schedules, period =>
                WriteArray(json, null, period, schedule => Write(json, schedule))
            );
        });

    public static PortfolioPolicy ReadAmounts(string path, PortfolioProblem problem) => Read(path, problem, (kind, policy) =>
        {
            Expect(kind == AmountsKind, "Its amounts depend on the state. Use FeedbackPolicy.Load.");
            double[][] amounts = Rows(Field(policy, "amounts"), problem.AssetCount);
            ExpectPeriods(amounts.Length, problem);
            return new PortfolioPolicy(amounts.Select(period => Vec.Of(period))) { Assets = problem.Market.Assets };
        });

    public static FeedbackPolicy ReadFeedback(string path, PortfolioProblem problem) => Read(path, problem, (kind, policy) =>
        {
            var regimes = problem.Market.Laws;
            Schedule[][] schedules;
            if (kind == AmountsKind)
            {
                var constant = Rows(Field(policy, "amounts"), problem.AssetCount).Select(Schedule.Constant);
                schedules = [.. constant.Select(schedule => Array.ConvertAll(regimes, _ => schedule))];
            }
            else
            {
                ExpectNames("regimes", policy, problem.Market.Regimes);
                schedules = Items(Field(policy, "periods"), period =>
                    Items(period, item => ReadSchedule(item, problem.AssetCount))
                );
                Expect(schedules.All(period => period.Length == regimes.Length), "It lacks the amounts of some regime.");
            }
            ExpectPeriods(schedules.Length, problem);
            return new FeedbackPolicy(problem.Market, schedules);
        });

    private static void Write(string path, string kind, Action<Utf8JsonWriter> writeFields) =>
        Envelope.Write(path, kind, Format, json =>
        {
            json.WriteStartObject();
            writeFields(json);
            json.WriteEndObject();
        });

    private static void Write(Utf8JsonWriter json, Schedule schedule)
    {
        json.WriteStartObject();
        WriteArray(json, "wealths", schedule.Wealths, json.WriteNumberValue);
        WriteArray(json, "amounts", schedule.Amounts, amounts => WriteArray(json, null, amounts, json.WriteNumberValue));
        WriteArray(json, "slopeBelow", schedule.SlopeBelow, json.WriteNumberValue);
        WriteArray(json, "slopeAbove", schedule.SlopeAbove, json.WriteNumberValue);
        json.WriteEndObject();
    }

    private static void WriteArray<T>(Utf8JsonWriter json, string? name, IEnumerable<T> items, Action<T> write)
    {
        if (name is not null)
            json.WritePropertyName(name);
        json.WriteStartArray();
        foreach (T item in items)
            write(item);
        json.WriteEndArray();
    }

    private static T Read<T>(string path, PortfolioProblem problem, Func<string, JsonElement, T> rebuild)
    {
        ArgumentNullException.ThrowIfNull(problem);
        try
        {
            using var file = Envelope.Open(path);
            if (file.ReasonToRefuse(AmountsKind, FeedbackKind) is { } reason)
                throw new SperlException(reason);

            using var document = JsonDocument.Parse(file.Stream);
            var policy = Field(document.RootElement, Envelope.BodyName);
            if (Field(policy, "assets").GetArrayLength() > 0)
                ExpectNames("assets", policy, problem.Market.Assets);
            return rebuild(file.Kind, policy);
        }
        catch (Exception failure) when (failure is JsonException or InvalidOperationException or FormatException)
        {
            throw new SperlException($"'{path}' is not a saved portfolio policy for this problem. {failure.Message}", failure);
        }
        catch (Exception failure) when (failure is OutOfMemoryException or OverflowException)
        {
            throw new SperlException($"The policy in '{path}' does not fit in memory.", failure);
        }
    }

    private static Schedule ReadSchedule(JsonElement schedule, int assets)
    {
        double[][] amounts = Rows(Field(schedule, "amounts"), assets);
        double[] wealths = Numbers(Field(schedule, "wealths"), amounts.Length);
        Expect(
            wealths.Length > 0 && wealths.Zip(wealths.Skip(1)).All(pair => pair.First < pair.Second),
            "Its wealths do not rise."
        );
        return new(
            wealths,
            amounts,
            Numbers(Field(schedule, "slopeBelow"), assets),
            Numbers(Field(schedule, "slopeAbove"), assets)
        );
    }

    private static JsonElement Field(JsonElement parent, string name) =>
        parent.TryGetProperty(name, out var value) ? value : throw new JsonException($"It has no '{name}'.");

    private static T[] Items<T>(JsonElement array, Func<JsonElement, T> read) => [.. array.EnumerateArray().Select(read)];

    private static double[][] Rows(JsonElement array, int length) => Items(array, row => Numbers(row, length));

    private static double[] Numbers(JsonElement array, int length)
    {
        double[] numbers = Items(array, number => number.GetDouble());
        if (numbers.Length != length || !numbers.All(double.IsFinite))
            throw new JsonException($"It has {numbers.Length} numbers where {length} finite ones belong.");
        return numbers;
    }

    private static void ExpectNames(string field, JsonElement policy, IReadOnlyList<string> expected)
    {
        string?[] names = Items(Field(policy, field), name => name.GetString());
        Expect(
            names.SequenceEqual(expected),
            $"Its {field} are [{string.Join(", ", names.Take(30))}], "
                + $"and the market's are [{string.Join(", ", expected.Take(30))}]."
        );
    }

    private static void ExpectPeriods(int periods, PortfolioProblem problem) =>
        Expect(
            periods == problem.Investor.Periods,
            $"It has {periods} periods, and the investor has {problem.Investor.Periods}."
        );

    private static void Expect(bool condition, string otherwise)
    {
        if (!condition)
            throw new JsonException(otherwise);
    }
}
