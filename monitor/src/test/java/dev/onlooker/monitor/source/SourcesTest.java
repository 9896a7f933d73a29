package dev.onlooker.monitor.source;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.onlooker.monitor.Loopback;
import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.monitor.fork.Evidence;
import dev.onlooker.monitor.fork.EvidenceFile;
import dev.onlooker.monitor.fork.Sighting;
import dev.onlooker.witness.Head;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.MemoryTree;
import dev.onlooker.witness.merkle.Proofs;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.note.NoteKey;
import java.net.URI;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** Each source against a server of its kind. {@code GoLogsIT} has those that Go libraries serve. */
class SourcesTest {
  private static final MemoryTree HONEST = LogService.tree(Integer.MAX_VALUE, 70_000);

  @AutoClose static final Loopback NET = new Loopback();
  private LogService service;
  private LogSource source;
  private Head ours;

  private void follow(SourceType type) throws Exception {
    follow(type, new LogService(type));
  }

  private void follow(SourceType type, LogService log) {
    service = log;
    source = type.open(service.log, NET.serve(service), NET.fetcher);
    ours = NET.call(source::head);
    assertThat(ours.state()).isEqualTo(TreeState.EMPTY);
  }

  private List<Hash> proofTo(Head next) {
    return NET.call(() -> source.consistencyProof(ours.size(), next));
  }

  /** The source must give the honest log's head of this size, and the proof from our last. */
  private void growTo(long size) {
    service.show(HONEST, size);
    Head next = NET.call(source::head);
    assertThat(next.state()).isEqualTo(HONEST.stateAt(size));
    if (ours.size() > 0) {
      assertThat(proofTo(next)).isEqualTo(HONEST.consistencyProof(ours.size(), size));
    }
    ours = next;
  }

  private Optional<Evidence> evidenceWith(Head other) {
    Prefix prefix =
        other.size() == ours.size() ? null : NET.call(() -> source.prefix(ours.state(), other));
    return Evidence.of(new Sighting(ours, null, null), new Sighting(other, null, null), prefix);
  }

  @ParameterizedTest
  @CsvSource({
    "TILES, , false, 6, 5, 6",
    "TILES, , false, 6, 5, 11",
    "TILES, , false, 8, 7, 9",
    "TILES, , false, 256, 255, 700",
    "TILES, , false, 1, 0, 2",
    "AGTP, , true, 6, 5, 6",
    "AGTP, , true, 6, 5, 11",
    "AGTP, , true, 8, 7, 9",
    "AGTP, , true, 256, 255, 700",
    "AGTP, , true, 1, 0, 2",
    "STATIC_CT, EC, false, 8, 1, 300",
    "STATIC_CT, RSA, false, 6, 1, 7",
    "RFC6962, EC, true, 6, 1, 11",
    "RFC6962, RSA, true, 8, 1, 9",
    "RFC6962, EC, false, 8, 1, 20",
    "RFC6962, EC, false, 8, 1, 9",
    "REKOR_V1, , false, 6, 1, 11",
    "REKOR_V1, , false, 8, 1, 20",
    "REKOR_V1, , false, 8, 1, 9"
  })
  void followsALogFromEmptyAndProvesItsForkFromWhatItServes(
      SourceType type, String ctKey, boolean byIndex, int size, int forkedAt, int forkedSize)
      throws Exception {
    follow(type, new LogService(type, ctKey));
    service.provesByIndex = byIndex;
    if (size > 2) {
      growTo(2);
    }
    growTo(size);

    service.show(LogService.tree(forkedAt, forkedSize), forkedSize);
    Head forked = NET.call(source::head);

    if (forkedSize > size) {
      assertThat(Proofs.verifyConsistency(ours.state(), forked.state(), proofTo(forked))).isFalse();
    }
    String file = EvidenceFile.write(evidenceWith(forked).orElseThrow());
    Evidence verified = EvidenceFile.verify(file, service.log.keys());
    assertThat(verified.smaller().head().size()).isEqualTo(size);
    assertThat(verified.larger().head().size()).isEqualTo(forkedSize);
  }

  @ParameterizedTest
  @EnumSource(names = {"TILES", "AGTP"})
  void followsALogPastThreeLevelsOfTiles(SourceType type) throws Exception {
    follow(type);

    for (long size : new long[] {1, 2, 255, 256, 257, 512, 65_535, 65_536, 70_000}) {
      growTo(size);
    }
  }

  @Test
  void fetchesOnlyTheTilesThatHoldWhatIsNew() throws Exception {
    follow(SourceType.TILES);
    growTo(600);
    growTo(610);
    service.requests.clear();

    growTo(620);

    assertThat(service.requests).containsExactly("checkpoint", "tile/0/002.p/108");
  }

  @Test
  void fallsBackToTheFullTileWhenAPartialOneIsGone() throws Exception {
    service = new LogService(SourceType.TILES);
    URI url =
        NET.serve(
            request -> {
              if (request.path().contains(".p/")) {
                Loopback.reply(request, 404, "");
              } else {
                service.handle(request);
              }
            });
    source = SourceType.TILES.open(service.log, url, NET.fetcher);
    service.show(HONEST, 5);
    ours = NET.call(source::head);

    growTo(100);

    assertThat(service.requests).contains("tile/0/000");
  }

  @ParameterizedTest
  @CsvSource({"TILES, 6", "TILES, 8", "AGTP, 6", "AGTP, 8"})
  void aGarbledProofLinksNothingAccusesNobodyAndSpoilsNoLaterOne(SourceType type, int size)
      throws Exception {
    follow(type);
    growTo(2);
    growTo(size);
    service.show(HONEST, size + 7);
    service.tree = LogService.tree(0, size + 7);
    Head next = NET.call(source::head);

    assertThat(Proofs.verifyConsistency(ours.state(), next.state(), proofTo(next))).isFalse();
    try {
      assertThat(evidenceWith(next)).isEmpty();
    } catch (FetchException refused) {
      assertThat(refused).hasMessageContaining("does not verify");
    }

    growTo(size + 7);
  }

  @ParameterizedTest
  @EnumSource(names = {"TILES", "AGTP"})
  void aHeadUnderAnotherKeyIsABadSignature(SourceType type) throws Exception {
    Log trusted = new LogService(type).log;
    source = type.open(trusted, NET.serve(new LogService(type)), NET.fetcher);

    assertThatThrownBy(() -> NET.call(source::head))
        .hasMessageContaining("check the key")
        .isInstanceOfSatisfying(
            FetchException.class, failure -> assertThat(failure.isBadSignature()).isTrue());
  }

  @Test
  void aSignInPageIsNamedAsOne() throws Exception {
    URI url = NET.serve(request -> Loopback.reply(request, 200, "\n<!DOCTYPE html><p>Sign in"));
    source = SourceType.TILES.open(new LogService(SourceType.TILES).log, url, NET.fetcher);

    assertThatThrownBy(() -> NET.call(source::head))
        .hasMessageContaining("returned an HTML page, not a checkpoint; check the url");
  }

  @ParameterizedTest
  @CsvSource({"STATIC_CT, RFC6962", "RFC6962, STATIC_CT", "STATIC_CT, TILES"})
  void aWrongTypeIsToldTheOneThatAnswers(SourceType actual, SourceType configured)
      throws Exception {
    service = new LogService(actual);
    service.show(HONEST, 3);
    URI url = NET.serve(service);
    String origin = service.log.origin();
    NoteKey key = configured.adapt(NoteKey.unnamed(service.log.publicKeys().get(0)), origin);
    var log = new Log(origin, configured.format(), List.of(key));

    assertThatThrownBy(() -> NET.call(configured.open(log, url, NET.fetcher)::head))
        .isInstanceOfSatisfying(
            FetchException.class, failure -> assertThat(failure.suggestsWrongRequest()).isTrue());
    assertThat(NET.call(() -> configured.otherThatAnswers(log, url, NET.fetcher)))
        .isEqualTo(actual);
  }
}
