package dev.onlooker.node.telemetry;

import static java.util.Objects.requireNonNull;

import dev.onlooker.monitor.alert.Alert;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.Timer;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.LongStream;

/**
 * A node's metrics, on two pages: one for its operators and one for anyone. Only a {@link Family}
 * has labels from outside, and its owner caps them.
 *
 * <p>A meter says whose page it is for with {@link #forOperators}, {@link #inPublic}, {@link
 * #forAll} or {@link #logOutcomes}. One that does not say may be counting a private log's doings,
 * so on the public page it stands still once the node has such a log.
 */
public final class Metrics implements AutoCloseable {
  private static final Duration[] BUCKETS =
      LongStream.of(
              500, 1_000, 2_500, 5_000, 10_000, 25_000, 100_000, 250_000, 1_000_000, 5_000_000)
          .mapToObj(micros -> Duration.of(micros, ChronoUnit.MICROS))
          .toArray(Duration[]::new);

  /** The gauges that no log can move. */
  private static final Set<String> ABOUT_NO_LOG =
      Set.of(
          "onlooker.build.info",
          "onlooker.signing",
          "onlooker.peer.up",
          "onlooker.bastion.connected",
          "onlooker.cluster.members",
          "onlooker.cluster.members.expected");

  /** What every view of one node's metrics shares. */
  private record Pages(
      MetricsPage operators, MetricsPage anyone, CommitMeters commits, AtomicBoolean hasPrivate) {
    Pages(MetricsPage operators, MetricsPage anyone) {
      this(operators, anyone, new CommitMeters(operators, anyone), new AtomicBoolean());
    }
  }

  /** A page that meters go on, and whether they move there now. */
  private record Target(MetricsPage page, BooleanSupplier moves) {
    Target(MetricsPage page) {
      this(page, () -> true);
    }
  }

  private final Pages pages;
  private final List<Target> targets;

  /** The one that is read, and that has the families. */
  private final MetricsPage page;

  public Metrics() {
    this(Optional.empty());
  }

  Metrics(Optional<MeterRegistry> exported) {
    this(new Pages(new MetricsPage(exported), new MetricsPage(Optional.empty())));
  }

  private Metrics(Pages pages) {
    this(
        pages,
        new Target(pages.operators),
        new Target(pages.anyone, () -> !pages.hasPrivate.get()));
  }

  private Metrics(Pages pages, Target... targets) {
    this.pages = pages;
    this.targets = List.of(targets);
    this.page = targets[0].page;
  }

  /** The operators' page alone, which is also what is exported. */
  public Metrics forOperators() {
    return new Metrics(pages, new Target(pages.operators));
  }

  /** The public page alone. */
  public Metrics inPublic() {
    return new Metrics(pages, new Target(pages.anyone));
  }

  /** Both pages, for what a private log has no part in. */
  public Metrics forAll() {
    return new Metrics(pages, new Target(pages.operators), new Target(pages.anyone));
  }

  /** For what may count something else that is private: in public it stands still while it may. */
  public Metrics privateWhile(BooleanSupplier isPrivate) {
    return new Metrics(
        pages,
        new Target(pages.operators),
        new Target(pages.anyone, () -> !pages.hasPrivate.get() && !isPrivate.getAsBoolean()));
  }

  /** The node has a private log, or has had one. Says whether that is news. */
  public boolean notePrivateLog() {
    return !pages.hasPrivate.getAndSet(true);
  }

  /** Counts how something ends, in one series for each outcome, all starting at zero. */
  public <E extends Enum<E>> Consumer<E> outcomes(String name, String description, Class<E> type) {
    var byOutcome = new EnumMap<E, Runnable>(type);
    for (E outcome : type.getEnumConstants()) {
      byOutcome.put(outcome, counter(name, description, "outcome", Alert.nameOf(outcome)));
    }
    return outcome -> requireNonNull(byOutcome.get(outcome)).run();
  }

  /** Counts an outcome for one log. */
  public interface LogOutcomes<E> {
    void count(E outcome, boolean isPrivate);
  }

  /** As {@link #outcomes}, but a private log's are counted for operators only. */
  public <E extends Enum<E>> LogOutcomes<E> logOutcomes(
      String name, String description, Class<E> type) {
    Consumer<E> ofPrivate = forOperators().outcomes(name, description, type);
    Consumer<E> ofPublic = forAll().outcomes(name, description, type);
    return (outcome, isPrivate) -> (isPrivate ? ofPrivate : ofPublic).accept(outcome);
  }

  /** Here and below, {@code labels} are names and values in turn. */
  public Runnable counter(String name, String description, String... labels) {
    Counter.Builder counter = Counter.builder(name).description(description).tags(labels);
    Consumer<Double> add = onEachPage(registry -> counter.register(registry)::increment);
    return () -> add.accept(1.0);
  }

  public void gauge(String name, String description, Supplier<Number> value, String... labels) {
    boolean isHarmless = ABOUT_NO_LOG.contains(name);
    for (Target target : targets) {
      Gauge.builder(name, () -> isHarmless || target.moves.getAsBoolean() ? value.get() : 0)
          .description(description)
          .tags(labels)
          .register(target.page.registry);
    }
  }

  public Consumer<Duration> histogram(String name, String description, String... labels) {
    Timer.Builder timer = timer(name, description).tags(labels);
    return onEachPage(registry -> timer.register(registry)::record);
  }

  static Timer.Builder timer(String name, String description) {
    return Timer.builder(name).description(description).serviceLevelObjectives(BUCKETS);
  }

  private <T> Consumer<T> onEachPage(Function<MeterRegistry, Consumer<T>> register) {
    Consumer<T> all = value -> {};
    for (Target target : targets) {
      Consumer<T> meter = register.apply(target.page.registry);
      all =
          all.andThen(
              value -> {
                if (target.moves.getAsBoolean()) {
                  meter.accept(value);
                }
              });
    }
    return all;
  }

  /** A gauge with no label, which may have no value. Its one key is the empty string. */
  public Family family(String name, String description) {
    return new Family(name, description, value -> Tags.empty());
  }

  public Family family(String name, String description, String label) {
    return new Family(name, description, value -> Tags.of(label, value));
  }

  /** Gauges that differ in one label, and that come and go. */
  public final class Family {
    private final String name;
    private final String description;
    private final Function<String, Tags> labels;
    private final Map<String, Meter> meters = new HashMap<>();
    private volatile Map<String, Number> values = Map.of();

    private Family(String name, String description, Function<String, Tags> labels) {
      this.name = name;
      this.description = description;
      this.labels = labels;
    }

    /** Replaces them all. */
    public synchronized void set(Map<String, ? extends Number> byLabel) {
      values = Map.copyOf(byLabel);
      for (String gone : List.copyOf(meters.keySet())) {
        if (!byLabel.containsKey(gone)) {
          page.registry.remove(requireNonNull(meters.remove(gone)));
        }
      }
      byLabel.keySet().forEach(key -> meters.computeIfAbsent(key, this::register));
    }

    private Meter register(String key) {
      return Gauge.builder(name, () -> values.getOrDefault(key, Double.NaN))
          .description(description)
          .tags(labels.apply(key))
          .register(page.registry);
    }
  }

  /** Runs {@code update}, which may block, before each scrape or export. */
  public void beforeReading(Runnable update) {
    page.beforeReading(update);
  }

  public void committed(int writes, Duration took) {
    pages.commits.committed(writes, took);
  }

  /** The last commit stored a head of a public log. */
  public void publicHeadStored() {
    pages.commits.publicHeadStored();
  }

  void update() {
    page.update();
  }

  /** The page, in Prometheus's text format. Blocks. */
  public String scrape() {
    return page.scrape();
  }

  @Override
  public void close() {
    pages.operators.close();
    pages.anyone.close();
  }
}
