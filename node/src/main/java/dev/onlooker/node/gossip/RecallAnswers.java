package dev.onlooker.node.gossip;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.alert.Records;
import dev.onlooker.node.attest.KeyIds;
import dev.onlooker.node.attest.Ledger;
import dev.onlooker.node.attest.RecalledHeads;
import dev.onlooker.witness.Sealer;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.function.BiPredicate;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * Tells another witness the latest heads that it has cosigned, from all that this node has stored:
 * logs that were since disabled or removed are included. It blocks on the store.
 *
 * @param onAsked hears of the keys in each peer's question, since that peer has just started
 */
public record RecallAnswers(
    String name,
    Supplier<AdvertisedKeys> keyring,
    Ledger ledger,
    Records records,
    Consumer<Set<String>> onAsked) {
  /** Adds this node's keyring to a page of the feed. */
  public ObjectNode withKeyring(ObjectNode page) {
    keyring.get().addTo(page);
    return page;
  }

  /** For anyone. A private log's head goes only to the witness that cosigned it. */
  public ObjectNode toPeer(String encoded) throws MalformedException {
    ObjectNode json =
        Json.parse(Text.utf8(Bytes.fromAnyBase64(encoded, "recall").toArray(), "recall"));
    RecallProtocol.Question question = RecallProtocol.Question.from(json);
    onAsked.accept(question.keys());
    Set<String> hidden = Set.copyOf(records.privateLogs().join());
    Set<String> asker = hidden.isEmpty() ? Set.of() : keysOfAsker(json, question);
    return answer(question, (origin, key) -> !hidden.contains(origin) || asker.contains(key))
        .addTo(new GossipMessage(name, false, List.of(), List.of()).toJson())
        .put("next", "start")
        .put("more", true);
  }

  private Set<String> keysOfAsker(ObjectNode sealed, RecallProtocol.Question question) {
    if (Collections.disjoint(question.to(), keyring.get().own())) {
      return Set.of();
    }
    try {
      NoteKey asker = Sealer.verify(sealed, ledger.witnesses(), "the question");
      return namesakesOf(Set.of(KeyIds.of(asker.publicKey())));
    } catch (MalformedException | BadSignatureException stranger) {
      return Set.of();
    }
  }

  /** Those of these keys that this node holds, and all others that it holds under their names. */
  private Set<String> namesakesOf(Set<String> ids) {
    List<NoteKey> held =
        ledger.witnesses().stream()
            .filter(key -> ids.contains(KeyIds.of(key.publicKey())))
            .toList();
    List<String> names = held.stream().flatMap(key -> key.name().stream()).toList();
    return KeyIds.of(
        ledger.witnesses().stream()
            .filter(key -> held.contains(key) || key.name().filter(names::contains).isPresent())
            .toList());
  }

  /** A cluster is one operator's, and hears of private logs anyway. */
  RecallProtocol.Answer toMember(RecallProtocol.Question question) {
    return answer(question, (origin, key) -> true);
  }

  private RecallProtocol.Answer answer(
      RecallProtocol.Question question, BiPredicate<String, String> shown) {
    RecalledHeads page = ledger.recall().remembered(question.keys(), question.after(), shown);
    return new RecallProtocol.Answer(
        question.nonce(), keyring.get(), namesakesOf(question.keys()), page.heads(), page.next());
  }
}
