// Barberis's casino (Management Science, 2012). A gambler may make up to five fair bets of 10, and may leave at any time.
// Weighting probabilities makes a plan attractive that stops after losses and goes on after gains. Later selves do the opposite.
// The argument, if any, names the picture.
using Sperl;

const int Bets = 5;
var casino = FiniteMdp.Explore<(int Won, bool HasLeft), string>(
    horizon: Bets,
    start: (0, false),
    actions: _ => ["leave", "bet"],
    outcomes: (x, action) =>
        action == "leave" ? [new((x.Won, true))] : [new((x.Won + 10, false), 0.5), new((x.Won - 10, false), 0.5)],
    terminal: x => x.Won,
    absorbing: x => x.HasLeft
);
var criterion = Criterion.Prospect(curvature: 0.95, weighting: 0.5, lossAversion: 1.5);

List<string> marks = [Text(20, 24, "Where each gambler bets (blue) and leaves (orange), and the chance of each final sum")];
for (int won = -10 * Bets; won <= 10 * Bets; won += 10)
    marks.Add(Text(20, Y(won), $"{won:+0;−0;0}"));
foreach (var (panel, beliefs) in new[] { Beliefs.Precommitted, Beliefs.Naive, Beliefs.Sophisticated }.Index())
{
    var solution = DecisionMaker.Solve(casino, criterion, beliefs);
    Console.WriteLine($"The {beliefs} gambler expects {solution.PerceivedStartValue:F3} and gets {solution.StartValue:F3}.");
    Draw(left: 80 + 290 * panel, $"{beliefs}: worth {solution.StartValue:F2}", solution.Policy);
}

string path = args is [var given] ? given : "casino.svg";
const string Canvas = "<svg xmlns='http://www.w3.org/2000/svg' width='970' height='450' font-family='sans-serif' font-size='14'>";
File.WriteAllLines(path, [Canvas, "<rect width='100%' height='100%' fill='white'/>", .. marks, "</svg>"]);
Console.WriteLine($"The picture is in {path}.");

// One panel: time runs to the right and winnings upward, and the final sums stand beside them as bars.
void Draw(int left, string title, TabularPolicy<(int Won, bool HasLeft), string> policy)
{
    int X(int time) => left + 28 * time;
    marks.AddRange(Text(left - 6, 58, title), Text(X(1), 432, "Bets made"));
    foreach (var (time, states) in policy.Distribution(casino).Index())
    {
        marks.Add(Text(X(time) - 4, 412, $"{time}"));
        foreach (var (won, _) in states.Keys.Where(state => !state.HasLeft))
        {
            var (x, y) = (X(time), Y(won));
            string fork =
                $"<path d='M{X(time + 1)} {Y(won + 10)} L{x} {y} L{X(time + 1)} {Y(won - 10)}' fill='none' stroke='silver'/>";
            bool bets = time < Bets && policy.Act(time, (won, false)) == "bet";
            marks.Add(bets ? $"{fork}<circle cx='{x}' cy='{y}' r='6' fill='#0072B2'/>" : Bar(x - 6, y, width: 12));
        }
    }
    foreach (var (won, chance) in policy.Lottery(casino).Outcomes)
    {
        var (x, y, width) = (X(Bets) + 20, Y((int)won), 80 * chance);
        marks.AddRange(Bar(x, y, width), Text(x + width + 5, y, $"{100 * chance:F0} %"));
    }
}

static int Y(int won) => 238 - 3 * won;

static string Text(double x, int y, string text) => $"<text x='{x}' y='{y + 5}'>{text}</text>";

static string Bar(int x, int y, double width) => $"<rect x='{x}' y='{y - 6}' width='{width}' height='12' fill='#D55E00'/>";
