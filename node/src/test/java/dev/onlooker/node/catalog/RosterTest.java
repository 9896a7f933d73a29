package dev.onlooker.node.catalog;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.node.TestNode;
import dev.onlooker.node.config.Config;
import dev.onlooker.node.config.Entries;
import dev.onlooker.node.config.Life;
import dev.onlooker.node.config.ListConfig;
import dev.onlooker.node.config.LogConfig;
import dev.onlooker.node.config.LogList;
import dev.onlooker.node.demo.SampleLog;
import dev.onlooker.witness.HeadFormat;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What lists make of a log, alone and together. */
class RosterTest {
  private static final Instant NOW = Instant.parse("2026-08-01T00:00:00Z");

  @TempDir Path temp;
  private final CtLog log = new CtLog("ct.example/a", Clock.systemUTC());
  private final CtLog other = new CtLog("ct.example/b", Clock.systemUTC());
  private final ObjectNode usable = log.entry("https://ct.example/a/");
  private final ObjectNode another = other.entry("https://ct.example/b/");
  private final List<String> refusals = new ArrayList<>();
  private Roster roster;

  @BeforeEach
  void followTwoLists() throws IOException {
    roster = new Roster(config("logLists: [one, two]"));
  }

  private Config config(String settings) throws IOException {
    return Config.read(
        Files.writeString(
            temp.resolve("onlooker.yaml"), "name: w\nlisten: 127.0.0.1:0\ndata: d\n" + settings),
        Map.of());
  }

  private void load(String name, String text) {
    var list =
        new ListConfig(temp.resolve(name).toUri(), Duration.ofHours(1), Duration.ofSeconds(30));
    roster.put(
        roster.changes(list, LogList.parse(name, text.getBytes(UTF_8)), note -> {}, refusals::add));
  }

  private List<String> polled() {
    return roster.active(note -> {}).stream()
        .filter(LogConfig::isPolled)
        .map(LogConfig::origin)
        .toList();
  }

  private LogConfig known(String origin) {
    return roster.active(note -> {}).stream()
        .filter(log -> log.origin().equals(origin))
        .findAny()
        .orElseThrow();
  }

  private static ObjectNode in(String state, ObjectNode entry) {
    ObjectNode copy = entry.deepCopy();
    copy.putObject("state").putObject(state).put("timestamp", "2026-01-01T00:00:00Z");
    return copy;
  }

  private static String pushing(SampleLog log) {
    return "logs/v0\nvkey " + log.log().keys().get(0) + "\nqpd 1\ncontact c\n";
  }

  @ParameterizedTest
  @ValueSource(strings = {"retired", "rejected", "dropped"})
  void aLogIsRetiredOnceEveryListHasLetItGoAndComesBackWithAny(String how) {
    String without =
        how.equals("dropped") ? CtLog.list(another) : CtLog.list(another, in(how, usable));
    load("one", CtLog.list(usable));
    load("two", CtLog.list(usable));

    load("one", without);
    assertThat(polled()).contains("ct.example/a");
    load("two", without);
    assertThat(polled()).containsExactly("ct.example/b");
    assertThat(known("ct.example/a").staleAfter()).isEmpty();

    load("two", CtLog.list(usable));
    assertThat(polled()).contains("ct.example/a");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "logLists: [one, two] | OFF | OFF",
        "entries: new; logLists: [one, two] | NEW | NEW",
        "logLists: [one, { path: two, entries: all }] | ALL | OFF",
        "entries: new; logLists: [{ path: one, entries: off }, two] | NEW | OFF",
        "entries: all; logLists: [{ path: one, entries: new }, { path: two, entries: off }] | NEW |"
            + " NEW"
      })
  void ofTheListsThatNameALogTheOneThatReadsMostDecides(
      String settings, Entries inBoth, Entries inOne) throws IOException {
    roster = new Roster(config(settings.replace("; ", "\n")));
    load("one", CtLog.list(usable, another));
    load("two", CtLog.list(usable));

    assertThat(known("ct.example/a").entries()).isEqualTo(inBoth);
    assertThat(known("ct.example/b").entries()).isEqualTo(inOne);
  }

  @ParameterizedTest
  @CsvSource({"poll: 1s, ALL", "entries: new, NEW", "disabled: true, OFF"})
  void anOperatorsOwnEntryKeepsItsListsEntriesUnlessItSaysOtherwise(String setting, Entries read)
      throws IOException {
    roster =
        new Roster(
            config(
                "logLists: [{ path: one, entries: all }]\nlogs: [{ origin: ct.example/a, type: rfc6962, url: 'https://mirror.example/a', key: '%s', %s }]"
                    .formatted(usable.path("key").asText(), setting)));
    load("one", CtLog.list(usable));

    assertThat(known("ct.example/a").entries()).isEqualTo(read);
  }

  @Test
  void aShardIsFinishedByItsIntervalOrByOneListsWord() {
    usable.putObject("temporal_interval").put("end_exclusive", "2027-01-01T00:00:00Z");
    load("one", CtLog.list(usable));
    assertThat(known("ct.example/a").listing().lifeAt(NOW)).isEqualTo(Life.USABLE);
    assertThat(known("ct.example/a").listing().lifeAt(NOW.plus(Duration.ofDays(200))))
        .isEqualTo(Life.FINISHED);

    load("two", CtLog.list(usable.set("state", log.freeze())));
    assertThat(known("ct.example/a").listing().lifeAt(NOW)).isEqualTo(Life.FINISHED);
    assertThat(known("ct.example/a").listing().finalHeads()).containsExactly(log.tree.stateAt(3));
  }

  @Test
  void listsCanFinishALogOfTheFileButNotRetireIt() throws IOException {
    roster.reconfigure(
        config(
            "logLists: [one]\nlogs: [{ origin: ct.example/a, type: rfc6962, url: 'https://ct.example/a', key: '%s' }]"
                .formatted(log.key())));
    load("one", CtLog.list(usable));
    load("one", CtLog.list(another));
    assertThat(known("ct.example/a").listing().life()).isEqualTo(Life.USABLE);

    load("one", CtLog.list(usable.set("state", log.freeze())));
    assertThat(known("ct.example/a").listing().life()).isEqualTo(Life.FINISHED);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aStaticCtLogHasTheKeysOfBothItsListsInEitherOrder(boolean networkFirst) {
    SampleLog pusher = TestNode.sampleLog("ct.example/a", HeadFormat.CHECKPOINT, 0);
    List<String> texts =
        List.of(pushing(pusher), CtLog.list(log.tiledEntry("https://read.example/a/")));
    load("two", texts.get(networkFirst ? 0 : 1));
    load("one", texts.get(networkFirst ? 1 : 0));

    assertThat(polled()).containsExactly("ct.example/a");
    assertThat(known("ct.example/a").log().keys()).hasSize(2).contains(pusher.log().keys().get(0));
    assertThat(refusals).isEmpty();
  }

  @Test
  void aSecondKeyOfOneKindIsRefusedAloudUntilItsRivalsListIsRemoved() throws IOException {
    SampleLog first = TestNode.sampleLog("log", HeadFormat.CHECKPOINT, 0);
    SampleLog second = TestNode.sampleLog("log", HeadFormat.CHECKPOINT, 0);
    load("two", pushing(first));
    load("one", pushing(second));
    assertThat(known("log").log()).isEqualTo(first.log());
    assertThat(refusals).singleElement().asString().contains("another key for log");

    roster.reconfigure(config("logLists: [one]"));
    load("one", pushing(second));
    assertThat(known("log").log()).isEqualTo(second.log());
  }

  @Test
  void aListThatGivesAKnownOriginANewKeyNeitherReplacesNorRetiresTheLog() {
    load("one", CtLog.list(usable));
    load("one", CtLog.list(other.entry("https://ct.example/a/")));

    assertThat(polled()).containsExactly("ct.example/a");
    assertThat(known("ct.example/a").log().publicKeys()).singleElement().hasToString(log.key());
    assertThat(refusals).hasSize(1);
  }

  @Test
  void aMovedLogIsPolledAtItsNewUrlThoughAnEarlierListStillHasTheOld() {
    load("one", CtLog.list(usable));
    load("two", CtLog.list(usable));
    load("two", CtLog.list(log.entry("https://new.example/a/")));
    assertThat(polled()).as("with no history to keep").containsExactly("new.example/a");

    roster.keepOrigin(known("new.example/a"), "ct.example/a");
    assertThat(polled()).containsExactly("ct.example/a");
    assertThat(known("ct.example/a").url()).contains(URI.create("https://new.example/a/"));
  }

  @Test
  void aGarbledKeyIsRefusedAloudAndRetiresNothing() {
    load("one", CtLog.list(usable, another));
    load("one", CtLog.list(usable.put("key", log.key().substring(4)), another));

    assertThat(polled()).contains("ct.example/a");
    assertThat(refusals).singleElement().asString().contains("no longer usable");
  }

  @Test
  void aFeederThatTurnsUnknownIsRefusedAloudAndEndsNoPolling() {
    String list =
        "Logs:\n- { URL: 'https://log.example/', Feeder: %s, PublicKey: '"
            + TestNode.sampleLog("log", HeadFormat.CHECKPOINT, 0).log().keys().get(0)
            + "' }";
    load("one", list.formatted("tiles"));
    load("one", list.formatted("tiles2"));

    assertThat(polled()).containsExactly("log");
    assertThat(refusals).singleElement().asString().contains("no longer usable");
  }

  @Test
  void aListOfVeryManyValuesAndAPrivateWithNoneAreRefusedByName() {
    assertThatThrownBy(() -> load("one", "{\"operators\": [" + "{},".repeat(500_000) + "{}]}"))
        .hasMessageContaining("more values than the limit");
    assertThatThrownBy(() -> config("logs:\n- origin: a\n  key: " + log.key() + "\n  private:\n"))
        .hasMessageContaining("private: it has no value");
  }

  @Test
  void aMovedLogCannotStartAfreshByPushingUnderItsNewOrigin() {
    load("one", CtLog.list(log.tiledEntry("https://read.example/a/")));
    roster.keepOrigin(known("ct.example/a"), "ct.example/first");
    load("two", pushing(TestNode.sampleLog("ct.example/a", HeadFormat.CHECKPOINT, 0)));

    assertThat(roster.active(note -> {}))
        .extracting(LogConfig::origin)
        .containsExactly("ct.example/first");
    assertThat(roster.refusedAliases())
        .singleElement()
        .asString()
        .contains("ct.example/a is left out");
  }

  @Test
  void aDisabledLogStaysSoWhenItMoves() {
    load("one", CtLog.list(usable));
    roster.setDisabled(List.of("ct.example/a"));
    load("one", CtLog.list(log.entry("https://new.example/a/")));

    assertThat(roster.active(note -> {})).singleElement().matches(LogConfig::disabled);
  }

  @Test
  void aLogThatOnlyPushesIsNotRetiredByBeingDropped() {
    load("one", pushing(TestNode.sampleLog("first", HeadFormat.CHECKPOINT, 0)));
    load("one", pushing(TestNode.sampleLog("second", HeadFormat.CHECKPOINT, 0)));

    assertThat(known("first").listing().life()).isEqualTo(Life.USABLE);
  }
}
