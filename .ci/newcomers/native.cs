#:package Sperl.Portfolio@1.0.0
#:package Sperl.Files@1.0.0
// A file-based app that is published, so with Native AOT. What it saves must come back, or be refused.
using Sperl;
using Sperl.Files;
using Sperl.Portfolio;

var criterion = Criterion.Discounted(Discount.QuasiHyperbolic(0.5, 1));
var saver = new ContinuousModel(
    2,
    1.0,
    Grid.Logarithmic(0.01, 2, 100),
    Shock.None,
    (_, wealth) => (0, wealth[0]),
    (_, wealth, spent, _) => (wealth[0] - spent, Math.Log(spent)),
    wealth => Math.Log(wealth[0])
);
BackwardPolicyIteration.Solve(saver, criterion).Policy.Save("grid.json");
Console.WriteLine($"Grid: {GridPolicy.Load("grid.json", saver).Act(0, 1.0)[0]:F2}");

var counter = FiniteMdp.Explore(2, 0, _ => new[] { "stay", "go" }, (at, move) => [new(at + 1, Reward: move == "go" ? 1 : 0)]);
BackwardPolicyIteration.Solve(counter, criterion.WithTasteShocks(0.1)).Policy.Save("table.json");
Console.WriteLine($"Table: {TabularPolicy.Load("table.json", counter).Act(1, 1)}");

var machine = Simulator.Discrete(1, (Vec)0, (_, _) => new[] { 0, 1 }, (_, state, arm, _) => (state, arm));
var learned = FittedQLearning.Train(machine, criterion, new() { Episodes = 500 }).Policy;
learned.Save("greedy.json");
Console.WriteLine($"Greedy: {GreedyPolicy.Load("greedy.json", machine).Act(0, 0.0) == learned.Act(0, 0.0)}");

var problem = new PortfolioProblem(Market.Normal(0.08, 0.2, 12), new Investor { Periods = 3, MaxLeverage = 1 });
ExactPortfolio.Solve(problem).Save("portfolio.json");
Console.WriteLine($"Portfolio: {FeedbackPolicy.Load("portfolio.json", problem).Act(0, 1.0)}");

var walk = FiniteMdp.Explore(1, new Place("home", 0), _ => new[] { 1 }, (place, step) => [new(place with { Mile = step })]);
var solution = BackwardPolicyIteration.Solve(walk, criterion);
Console.WriteLine($"Record: {Attempt(() => solution.Policy.Save("record.json"))}");
TidyTable.Of(solution).Save("record.csv");
Console.WriteLine($"Tidy table: {File.ReadLines("record.csv").First()}");

static string Attempt(Action save)
{
    try
    {
        save();
        return "saved";
    }
    catch (SperlException refusal) when (refusal.Message.Contains("PublishAot"))
    {
        return "refused";
    }
}

record Place(string Name, int Mile);
