using System.Runtime.CompilerServices;

namespace Sperl;

internal sealed partial class StatusDynamics<TStatus, TOption>
{
    /// <summary>The model's <c>choice</c> and <c>chance</c> at one time, status and option.</summary>
    private sealed class DeclaredSplit(StatusDynamics<TStatus, TOption> model, int time, TStatus status, TOption option)
        : StepSplit
    {
        // A typical second amount lies this far up its range, where a share of stocks brings most of its risk.
        private const double TypicalShare = 0.75;

        private readonly Func<int, GridState<TStatus>, GridAction<TOption>, (Vec After, double Reward)> choice = model
            .Lambdas
            .Choice!;

        // A copy of these with one member replaced reaches the lambda sooner than a new one, whose small fields are written one
        // by one and then read back together.
        private readonly GridState<TStatus> anyState = new(status, default);
        private readonly GridAction<TOption> anyAction = new(option, 0);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public override PostDecision Choose(in Vec position, double amount)
        {
            var (after, reward) = choice(time, anyState with { Position = position }, anyAction with { Amount = amount });

            // Nearly every call of a solve ends here.
            if (after.Length == 1 && double.IsFinite(after[0] + reward))
                return new(after[0], double.NaN, reward);
            return Checked(position, amount, after, reward);
        }

        [MethodImpl(MethodImplOptions.NoInlining)]
        public override void ChooseEach(
            in Vec line,
            ReadOnlySpan<double> places,
            ReadOnlySpan<double> amounts,
            Span<double> after,
            Span<double> rewards
        )
        {
            Vec any = line;
            amounts = amounts[..places.Length];
            after = after[..places.Length];
            rewards = rewards[..places.Length];
            for (int i = 0; i < places.Length; i++)
            {
                after[i] = double.NaN;
                if (double.IsNaN(amounts[i]))
                {
                    rewards[i] = double.NaN;
                    continue;
                }
                var state = new GridState<TStatus>(status, any.WithFirst(places[i]));
                (Vec position, rewards[i]) = choice(time, state, new(option, amounts[i]));
                if (position.Length == 1)
                    after[i] = position[0];
            }
        }

        public override (double Low, double High) SecondBounds(in Vec after)
        {
            var (low, high) = model.Lambdas.Second!.Bounds(time, new(status, after), option);
            return low <= high && double.IsFinite(high - low)
                ? (low, high)
                : throw new ModelException(
                    $"At time {time} at the post-decision position {after}, the bounds of the second amount are {(low, high)}. "
                        + "They must be finite and in order."
                );
        }

        public override (Vec After, double Reward) ChooseSecond(in Vec after, double second)
        {
            var (moved, reward) = model.Lambdas.Second!.Choice(time, new(status, after), new(option, second));
            return (double.IsFinite(reward) && moved.IsFinite) || double.IsNegativeInfinity(reward)
                ? (moved, reward)
                : throw new ModelException(
                    $"At time {time} at the post-decision position {after}, the second amount {second} gives the position {moved} "
                        + $"and the reward {reward}. Both must be numbers."
                );
        }

        /// <summary>The position from which chance moves, and the reward, after one amount or both.</summary>
        public (Vec After, double Reward) Whole(in Vec position, GridChoice amounts)
        {
            PostDecision decision = Choose(position, amounts.Amount);
            var (after, reward) = (decision.Position, decision.Reward);
            if (!model.HasSecondAmount || double.IsNegativeInfinity(reward))
                return (after, reward);
            var (low, high) = SecondBounds(after);
            double second = double.IsNaN(amounts.Second)
                ? low + TypicalShare * (high - low)
                : Math.Clamp(amounts.Second, low, high);
            var (moved, more) = ChooseSecond(after, second);
            return (moved, reward + more);
        }

        public override void Expand(Vec after, int nextStatus, Quadrature rule, Span<GridOutcome> outcomes)
        {
            var chance = model.Lambdas.Chance!;
            TStatus to = model.StatusValues[nextStatus];
            Vec[] shocks = rule.Values;
            for (int node = 0; node < shocks.Length; node++)
            {
                Vec next = chance(time, after, to, shocks[node]);
                if (!model.Record(next, 0, rule, node, out outcomes[node]))
                    throw ChanceFault(after, to, shocks[node], next);
            }
        }

        public override bool TryMoveEach(ReadOnlySpan<double> after, int nextStatus, Vec shock, Span<double> next)
        {
            var chance = model.Lambdas.Chance!;
            TStatus to = model.StatusValues[nextStatus];
            for (int i = 0; i < after.Length; i++)
            {
                Vec moved = chance(time, after[i], to, shock);
                if (moved.Length != 1 || !double.IsFinite(next[i] = moved[0]))
                    return false;
            }
            return true;
        }

        [MethodImpl(MethodImplOptions.NoInlining)]
        private PostDecision Checked(Vec position, double amount, Vec after, double reward)
        {
            bool isSound = double.IsFinite(reward) && after.Length is 1 or 2 && after.IsFinite;
            return isSound || reward == double.NegativeInfinity
                ? new(after.Length > 0 ? after[0] : double.NaN, after.Length > 1 ? after[1] : double.NaN, reward)
                : throw ChoiceFault(position, amount, after, reward);
        }

        private ModelException ChoiceFault(Vec position, double amount, Vec after, double reward) =>
            new(
                $"At time {time} in state {new GridState<TStatus>(status, position)}, action {new GridAction<TOption>(option, amount)} "
                    + $"gives the post-decision position {after} and the reward {reward}. "
                    + "The position needs 1 or 2 finite components, and the reward must be a number."
            );

        private ModelException ChanceFault(Vec after, TStatus to, Vec shock, Vec next) =>
            new(
                $"At time {time}, the post-decision position {after}, next status '{to}' and shock {shock} give the next "
                    + $"position {next}. It needs {model.Grid.Axes.Length} finite components."
            );
    }
}
