package dev.onlooker.node.cli;

import dev.onlooker.node.config.ConfigException;
import dev.onlooker.node.config.KeyArgument;
import dev.onlooker.node.config.PolicyFile;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.policy.Policy;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** The keys that the user of a command has given, one by one or in a policy. */
record Trust(List<NoteKey> keys, List<NoteKey> witnesses, Optional<Policy> policy) {
  static Trust of(List<String> keys, List<String> witnesses, Optional<Path> policy) {
    return new Trust(
        readKeys("--key", keys), readWitnesses(witnesses), policy.map(PolicyFile::read));
  }

  static List<NoteKey> readWitnesses(List<String> witnesses) {
    var named = new ArrayList<NoteKey>();
    for (NoteKey key : readKeys("--witness", witnesses)) {
      try {
        named.add(key.asWitness());
      } catch (MalformedException e) {
        throw new ConfigException("--witness: " + e.getMessage());
      }
    }
    return named;
  }

  static List<NoteKey> readKeys(String option, List<String> arguments) {
    var read = new ArrayList<NoteKey>();
    for (String argument : arguments) {
      try {
        read.add(KeyArgument.read(argument, Path.of("")));
      } catch (MalformedException e) {
        throw new ConfigException(option + ": " + e.getMessage());
      }
    }
    return read;
  }

  /** A bare ECDSA key does not say whether it is a CT log's, so it is tried both ways. */
  List<NoteKey> keysOf(String origin) {
    return Stream.concat(
            keys.stream()
                .flatMap(
                    key ->
                        key.name().isPresent() ? Stream.of(key) : Stream.of(key, key.forCt(null))),
            policy.stream().flatMap(known -> known.keysOf(origin).stream()))
        .distinct()
        .toList();
  }

  List<NoteKey> requireKeysOf(String origin) throws BadSignatureException {
    List<NoteKey> found = keysOf(origin);
    if (found.isEmpty() && policy.isEmpty()) {
      throw new ConfigException("give the log's key with --key");
    }
    if (found.isEmpty()) {
      throw new BadSignatureException(
          "the policy has no log " + Text.quote(origin) + "; give its key with --key");
    }
    return found;
  }

  /** For a signature that does not name its log, any log's key may be the one. */
  Log anyAgtpLog() {
    List<NoteKey> all =
        Stream.concat(
                keys.stream(),
                policy.stream().flatMap(known -> known.logs().stream().map(Policy.KnownLog::key)))
            .toList();
    if (all.isEmpty()) {
      throw new ConfigException("give the log's key with --key");
    }
    return new Log(HeadCheck.UNNAMED, HeadFormat.AGTP, all);
  }

  /** Where only a witness's key makes sense, it may be given with {@code --key} too. */
  List<NoteKey> anyWitnesses() {
    return Stream.concat(allWitnesses().stream(), keys.stream().filter(NoteKey::isWitnessKey))
        .toList();
  }

  List<NoteKey> allWitnesses() {
    return Stream.concat(
            witnesses.stream(), policy.stream().flatMap(known -> known.witnessKeys().stream()))
        .toList();
  }
}
