package dev.onlooker.node.gossip;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.node.attest.KeyIds;
import dev.onlooker.node.config.PeerConfig;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.note.Cosignatures;
import dev.onlooker.witness.note.Note;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.MalformedException;
import java.util.Base64;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * One peer's answer in one round of an {@link RecoveryInquiry}, as it comes in. Only something that
 * the peer has said completes it, and never the absence of an error. For use by one thread.
 */
final class PeerRecall {
  final RecoveryInquiry.Round round;

  private final RecoveryInquiry inquiry;
  private final PeerConfig config;
  private final RecoveryInquiry.Party party;
  private final PeerProbe probe;

  /** The logs in a released peer's feed, of which its lists of witnesses may show our key. */
  private final Set<String> logIds = new LinkedHashSet<>();

  private String after = "";
  private String nonce = "";
  private boolean feedHadOurKey;
  private boolean servedItsOwn;

  PeerRecall(
      RecoveryInquiry inquiry, RecoveryInquiry.Round round, PeerConfig config, PeerProbe probe) {
    this.inquiry = inquiry;
    this.round = round;
    this.config = config;
    this.party = Peer.partyOf(config);
    this.probe = probe;
  }

  /** What to add to a request for the feed. Release 0.1 ignores it, and gives its feed. */
  String query() throws MalformedException {
    List<NoteKey> theirs = config.keys();
    var question =
        RecallProtocol.Question.about(
            inquiry.keyring().own(),
            KeyIds.of(
                theirs.subList(
                    Math.max(0, theirs.size() - AdvertisedKeys.MAX_OWN_KEYS), theirs.size())),
            after);
    nonce = question.nonce();
    return queryFor(inquiry.seal(question.toJson()));
  }

  static String queryFor(ObjectNode question) {
    return "&recall="
        + Base64.getUrlEncoder()
            .withoutPadding()
            .encodeToString(question.toString().getBytes(UTF_8));
  }

  /** Takes a page of the answer, and says whether it was the last. */
  boolean take(Optional<RecallProtocol.Answer> page) throws MalformedException {
    RecallProtocol.Answer answer =
        page.filter(it -> it.nonce().equals(nonce))
            .orElseThrow(
                () -> new MalformedException("its answer is to another request, as from a cache"));
    inquiry.recall(party.kind(), answer.heads());
    after = answer.next().orElse("");
    if (answer.next().isEmpty()) {
      inquiry.answered(
          round,
          party,
          KeyMatch.ofPeer(inquiry.keyring(), answer.keyring(), config.keys())
              .withNamesakes(inquiry.keyring(), answer.namesakes()));
    }
    return answer.next().isEmpty();
  }

  /** Takes a page of a released peer's feed, which was read from its start and has been heard. */
  void takeReleased(GossipMessage page, boolean last)
      throws MalformedException, InterruptedException {
    inquiry.recall(party.kind(), page.heads().stream().map(GossipMessage.Item::content).toList());
    for (GossipMessage.Item item : page.heads()) {
      // It passes on only the cosignatures that it has verified.
      feedHadOurKey = feedHadOurKey || inquiry.isOurs(item.content());
      if (logIds.size() < PeerProbe.LOGS_TO_ASK) {
        logIds.add(Log.idOf(item.origin()));
      }
    }
    if (last) {
      inquiry.answered(round, party, probe.ofReleased(inquiry.keyring(), logIds, feedHadOurKey));
    }
  }

  /** Takes a checkpoint that the peer served. With no key for it, any cosignature must do. */
  void takeCheckpoint(Note served) {
    servedItsOwn |=
        config.keys().isEmpty()
            ? served.signatures().size() > 1
            : config.keys().stream().anyMatch(key -> Cosignatures.find(served, key).isPresent());
  }

  /** The peer has no feed, and has been asked for every log's checkpoint. */
  void endCheckpoints() {
    if (!servedItsOwn) {
      inquiry.failed(party, "it has served no checkpoint with a cosignature by its key");
    } else {
      inquiry.answered(round, party, KeyMatch.ofOtherKind(config.keys()));
    }
  }
}
