package dev.onlooker.node.fuzz;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.onlooker.monitor.archive.PackageVerifier;
import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.monitor.fork.EquivocationFile;
import dev.onlooker.monitor.fork.EvidenceFile;
import dev.onlooker.monitor.source.LogSource;
import dev.onlooker.monitor.source.SourceType;
import dev.onlooker.monitor.trail.Broken;
import dev.onlooker.monitor.trail.Keyring;
import dev.onlooker.monitor.trail.Rules;
import dev.onlooker.monitor.trail.format.Pass;
import dev.onlooker.monitor.trail.input.Input;
import dev.onlooker.node.config.Certificates;
import dev.onlooker.node.config.Config;
import dev.onlooker.node.config.ConfigException;
import dev.onlooker.node.config.LogConfig;
import dev.onlooker.node.config.LogList;
import dev.onlooker.node.config.SavedNote;
import dev.onlooker.node.config.TextFile;
import dev.onlooker.node.gossip.Messages;
import dev.onlooker.witness.AddCheckpoint;
import dev.onlooker.witness.Attested;
import dev.onlooker.witness.SignSubtree;
import dev.onlooker.witness.StoreException;
import dev.onlooker.witness.agtp.AgtpProofs;
import dev.onlooker.witness.agtp.CountersignedHead;
import dev.onlooker.witness.agtp.Genesis;
import dev.onlooker.witness.agtp.Lifecycle;
import dev.onlooker.witness.agtp.Receipt;
import dev.onlooker.witness.agtp.Statement;
import dev.onlooker.witness.agtp.SthRequest;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.crypto.PemKeys;
import dev.onlooker.witness.crypto.PublicKey;
import dev.onlooker.witness.crypto.SigningException;
import dev.onlooker.witness.crypto.TimeStamp;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.note.SignerKey;
import dev.onlooker.witness.policy.Policy;
import dev.onlooker.witness.policy.TlogProof;
import dev.onlooker.witness.store.DataFolder;
import dev.onlooker.witness.store.Postgres;
import dev.onlooker.witness.wire.MalformedException;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Every parser that we wrote, each behind the call that outside bytes reach it by. */
public enum Parser {
  REQUEST(
      input -> {
        attempt(() -> Seeds.LOG.open(AddCheckpoint.parse(input).checkpoint()));
        attempt(() -> SignSubtree.parse(input));
        attempt(() -> new SavedNote(TextFile.decode(input)).blameStraySpace(Seeds.KEYS));
        attempt(() -> new SavedNote(TextFile.decode(input)).asSigned(input));
        attempt(() -> Attested.open(Seeds.LOG, input, Seeds.WITNESSES).published());
        TlogProof.parse(TextFile.decode(input)).encode();
      }),
  KEY(
      input -> {
        String text = new String(input, UTF_8);
        attempt(() -> NoteKey.parse(text).asWitness());
        attempt(() -> SignerKey.parse(text));
        attempt(() -> PemKeys.read(text));
        attempt(() -> Keyring.parse(text));
        attempt(() -> Postgres.parse(text));
        attempt(() -> Certificates.parse(text));
        PublicKey.fromSpki(input);
      }),
  CERTIFICATE(CertificateInputs::certificate),
  WATCH_LIST(CertificateInputs::watchList),
  PAGE(PageInputs::page),
  SIGNER(SignerInputs::entry),
  REKOR_MONITOR(SignerInputs::rekorMonitorFile),
  POLICY(input -> Policy.parse(TextFile.decode(input))),
  AGTP(
      input -> {
        List<PublicKey> keys = Seeds.LOG.publicKeys();
        attempt(() -> Attested.open(Seeds.AGTP, input, Seeds.WITNESSES).published());
        attempt(() -> CountersignedHead.parse(input).claimedOrigin());
        attempt(() -> SthRequest.parse(input));
        attempt(() -> AgtpProofs.decode(input));
        attempt(() -> Receipt.headIn(input));
        attempt(
            () ->
                Receipt.open(input, keys)
                    .leafUnder(new TreeState(1, Hash.EMPTY_TREE), Optional.empty()));
        attempt(() -> Statement.verify(input, keys, Optional.empty()));
        attempt(() -> Genesis.parse(input).logUri());
        attempt(() -> Genesis.parse(input).receipt());
        attempt(() -> Genesis.parse(input).isSignedBy(keys));
        Lifecycle.read(new String(input, UTF_8), keys);
      }),
  EVIDENCE(
      input -> {
        String text = TextFile.decode(input);
        attempt(() -> EquivocationFile.verify(text, Seeds.KEYS, Seeds.WITNESSES));
        attempt(() -> Messages.roundTrip(input));
        EvidenceFile.write(EvidenceFile.verify(text, Seeds.KEYS));
      }),
  CONFIG(
      input -> {
        // That setting searches folders, and an input could name any on this machine.
        if (!TextFile.decode(input).contains("expected")) {
          Config.read(Scratch.file(input), Map.of("NAME", "value"));
        }
      }),
  LIST(
      input -> {
        attempt(() -> LogConfig.fromJson("list", new String(input, UTF_8)));
        LogList.parse("list", input)
            .logs()
            .forEach(log -> LogConfig.fromJson("store", log.toJson().toString()));
      }),
  TRAIL(
      input -> {
        var pass = new Pass(Optional.empty(), Rules.of(Keyring.EMPTY, 1 << 20), leaf -> {});
        pass.read(Input.of(input));
        pass.end();
      }),
  PACKAGE(
      input -> {
        var trusted = new PackageVerifier.Trusted(Seeds.WITNESSES, origin -> List.of(), List.of());
        attempt(() -> PackageVerifier.verify(Scratch.file(input), trusted, 1 << 20));
        PackageVerifier.verify(Scratch.zipped(input), trusted, 1 << 20);
      }),
  TIME_STAMP(
      input -> {
        attempt(() -> TimeStamp.isBare(input));
        attempt(() -> TimeStamp.claims(input, new byte[32]));
        TimeStamp.verify(input, List.of());
      }),
  KEY_FILE(
      input -> {
        try {
          DataFolder.open(Scratch.dataFolder(input)).close();
        } catch (StoreException refused) {
          // With no store beside it, even a good key file ends here.
        }
      }),
  AGENT(
      input -> {
        attempt(() -> Scratch.agent(input).keys());
        Scratch.agent(input).sign(Seeds.KEYS.get(0).publicKey(), new byte[1]);
      }),
  /** The first byte picks the kind of log, and the rest is its answer to everything. */
  SOURCE(
      input -> {
        if (input.length > 0) {
          SourceType type =
              List.of(SourceType.values()).get(Math.floorMod(input[0], SourceType.values().length));
          LogSource source = Scratch.source(type, Arrays.copyOfRange(input, 1, input.length));
          attempt(() -> source.head().await());
          source.prefix(new TreeState(2, Hash.EMPTY_TREE), Seeds.HEAD).await();
        }
      });

  private interface Attempt {
    void run() throws Exception;
  }

  private interface Reader {
    void read(byte[] input) throws Exception;
  }

  @SuppressWarnings("ImmutableEnumChecker") // The functions hold no state.
  private final Reader reader;

  Parser(Reader reader) {
    this.reader = reader;
  }

  /** Throws whatever is not a refusal worded for the user. */
  void feed(byte[] input) throws Exception {
    attempt(() -> reader.read(input));
  }

  private static void attempt(Attempt read) throws Exception {
    try {
      read.run();
    } catch (MalformedException
        | BadSignatureException
        | ConfigException
        | Broken
        | FetchException
        | SigningException refusal) {
      requireNonNull(refusal.getMessage());
    }
  }

  /** Jazzer's way in. */
  public static void fuzzerTestOneInput(byte[] input) throws Exception {
    valueOf(System.getProperty("fuzz.parser")).feed(input);
  }
}
