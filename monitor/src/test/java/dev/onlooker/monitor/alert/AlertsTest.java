package dev.onlooker.monitor.alert;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.onlooker.monitor.Store;
import dev.onlooker.monitor.alert.Alert.Kind;
import dev.onlooker.monitor.alert.Alert.Severity;
import dev.onlooker.monitor.fork.Branch;
import dev.onlooker.monitor.fork.Equivocation;
import dev.onlooker.monitor.fork.Evidence;
import dev.onlooker.monitor.fork.EvidenceFile;
import dev.onlooker.witness.Attested;
import dev.onlooker.witness.Cosigner;
import dev.onlooker.witness.Head;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.Sealer;
import dev.onlooker.witness.crypto.PublicKey;
import dev.onlooker.witness.crypto.Signer;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.note.Checkpoint;
import dev.onlooker.witness.note.Cosignatures;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Json;
import io.vertx.core.Future;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** What is stored when an alert fires. {@link DeliveryTest} has what follows. */
class AlertsTest {
  @TempDir Path temp;
  @AutoClose AlertStore store;
  private final Branch left = new Branch(HeadFormat.CHECKPOINT, "left", 2, 9);
  private final Branch right = new Branch(HeadFormat.CHECKPOINT, "right", 2, 9);

  private static Route route(String name, Severity least, Set<Kind> kinds, Set<String> origins) {
    return new Route(
        name,
        (notice, outlet) -> Future.succeededFuture(200),
        new Route.Filter(least, kinds, origins),
        Optional.empty());
  }

  @Test
  void anAlertIsQueuedOnlyForTheChannelsWhoseFiltersTakeIt() throws Exception {
    store =
        new AlertStore(
            Store.SQLITE,
            temp,
            route("all", Severity.WARNING, Set.of(), Set.of()),
            route("critical", Severity.CRITICAL, Set.of(), Set.of()),
            route("stale", Severity.WARNING, Set.of(Kind.STALE), Set.of()),
            route("of a", Severity.WARNING, Set.of(), Set.of("a")),
            route("of another", Severity.WARNING, Set.of(), Set.of("another")));

    store.raise(Kind.STORE_BEHIND, "a");
    store.raise(Kind.UNREACHABLE, "a");
    store.raise(Kind.STALE, "b");

    assertThat(store.alerts.records().waiting().join())
        .isEqualTo(Map.of("all", 3L, "critical", 1L, "stale", 1L, "of a", 2L));
  }

  @ParameterizedTest
  @EnumSource
  void aKeyOutsideTheProcessHoldsUpNoAlertAndSignsItsStepsLater(Store kind) throws Exception {
    SigningKey key = SigningKey.generate();
    Signer outside =
        new Signer() {
          @Override
          public PublicKey publicKey() {
            return key.publicKey();
          }

          @Override
          public byte[] sign(byte[] message) {
            return key.sign(message);
          }

          @Override
          public boolean blocks() {
            return true;
          }
        };
    store = new AlertStore(kind, temp);
    store.restart(new Cosigner("w", outside).sealer());
    Records records = store.alerts.records();
    String id = store.raise(Kind.STALE, "log").id();
    store.alerts.resolve(Kind.STALE, "log");
    store.awaitWrites();
    assertThat(records.history(id).join()).hasSize(2).noneMatch(Sealer::isSealed);

    store.alerts.sealWaiting();

    Journal.verify(
        id,
        Json.object().arrayNode().addAll(records.history(id).join()),
        List.of(NoteKey.forWitness("w", key.publicKey())));
  }

  @Test
  void aRestartPutsBackALostEvidenceFileAndTheSameForkFiresNoSecondAlert() throws Exception {
    store = new AlertStore(Store.SQLITE, temp);
    Evidence evidence = Evidence.of(left.at(6), right.at(6), null).orElseThrow();
    assertThat(store.alerts.report(evidence).join()).isTrue();
    List<Alert> before = store.stored();
    Path file = store.evidence.resolve(before.get(0).id() + ".json");
    Files.delete(file);

    store.restart(store.data.cosigner("w").sealer());
    store.alerts.add(Evidence.of(left.at(9), right.at(9), null).orElseThrow());

    assertThat(store.stored()).isEqualTo(before);
    assertThat(store.alerts.hasSplitView(left.log)).isTrue();
    assertThat(file).hasContent(EvidenceFile.write(evidence));
  }

  /** A new witness of this name has cosigned both branches. */
  private Equivocation equivocationOf(String name) throws Exception {
    SigningKey secret = SigningKey.generate();
    NoteKey witness = NoteKey.forWitness(name, secret.publicKey());
    var both = new ArrayList<Attested>();
    for (Branch branch : List.of(left, right)) {
      Head head = branch.at(9).head();
      String text = new Checkpoint(head.origin(), head.state()).text();
      byte[] line = Cosignatures.sign(text, name, secret, Instant.EPOCH).toString().getBytes(UTF_8);
      both.add(
          Attested.open(branch.log, Bytes.concat(head.signed().toArray(), line), List.of(witness)));
    }
    return Equivocation.of(witness, both.get(0), both.get(1), null).orElseThrow();
  }

  private Alert awaitAccusationOf(String name) {
    return await()
        .pollDelay(Duration.ZERO)
        .atMost(Duration.ofMinutes(1))
        .until(
            () ->
                store
                    .alerts
                    .open(Kind.WITNESS_EQUIVOCATION, left.log.origin())
                    .filter(alert -> alert.summary().contains(name)),
            Optional::isPresent)
        .orElseThrow();
  }

  @ParameterizedTest
  @EnumSource
  void aSecondWitnessIsAccusedOnceTheFirstsAlertIsResolvedEvenAfterARestart(Store kind)
      throws Exception {
    store = new AlertStore(kind, temp);
    Equivocation first = equivocationOf("first.example");
    store.alerts.add(first);
    store.alerts.add(equivocationOf("second.example"));
    Alert open = awaitAccusationOf("first.example");
    assertThat(store.stored()).hasSize(1);

    store.restart(store.data.cosigner("w").sealer());
    store.alerts.add(first);
    // That write leads to another, which looks for what waits.
    store.awaitWrites();
    assertThat(store.stored()).hasSize(1);
    assertThat(store.desk.resolve(open, store.remark("removed")).join()).isEmpty();

    Alert next = awaitAccusationOf("second.example");
    assertThat(store.alerts.records().evidence(next.id()).join())
        .get()
        .asString()
        .contains("second.example");
    assertThat(store.stored()).hasSize(2);
  }
}
