package dev.onlooker.monitor.fork;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.onlooker.witness.Attested;
import dev.onlooker.witness.Head;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.agtp.CountersignedHead;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.note.Checkpoint;
import dev.onlooker.witness.note.Cosignatures;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.Bytes;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class EquivocationTest {
  private final SigningKey secret = SigningKey.generate();
  private final NoteKey witness = NoteKey.forWitness("w", secret.publicKey());

  private Attested cosigned(Branch branch, long size, String origin) throws Exception {
    Head head = branch.at(size).head();
    byte[] published =
        branch.log.format() == HeadFormat.AGTP
            ? CountersignedHead.encode(
                    head.signed(),
                    List.of(
                        CountersignedHead.countersign(
                            head.signed(), origin, "w", secret, Instant.EPOCH)))
                .toArray()
            : Bytes.concat(
                head.signed().toArray(),
                Cosignatures.sign(
                        new Checkpoint(origin, head.state()).text(), "w", secret, Instant.EPOCH)
                    .toString()
                    .getBytes(UTF_8));
    return Attested.open(branch.log, published, List.of(witness));
  }

  @ParameterizedTest
  @EnumSource
  void onlyCosignaturesOnBothSidesOfOneLogsForkAccuseAWitness(HeadFormat format) throws Exception {
    var left = new Branch(format, "left", 4, 13);
    var right = new Branch(format, "right", 4, 13);
    String origin = left.log.origin();
    Attested smaller = cosigned(left, 8, origin);

    assertThat(Equivocation.of(witness, smaller, cosigned(left, 13, origin), left.prefix(8, 13)))
        .isEmpty();
    assertThat(
            Equivocation.of(
                witness, smaller, cosigned(right, 13, "another log"), right.prefix(8, 13)))
        .isEmpty();
    assertThat(
            Equivocation.of(
                witness, smaller, Attested.by(right.at(13).head()), right.prefix(8, 13)))
        .isEmpty();

    String file =
        EquivocationFile.write(
            Equivocation.of(witness, smaller, cosigned(right, 13, origin), right.prefix(8, 13))
                .orElseThrow());
    assertThat(EquivocationFile.verify(file, Branch.KEYS, List.of(witness)).witness())
        .isEqualTo(witness);
    assertThatThrownBy(
            () ->
                EquivocationFile.verify(
                    file,
                    Branch.KEYS,
                    List.of(NoteKey.forWitness("w", SigningKey.generate().publicKey()))))
        .isInstanceOf(BadSignatureException.class);
  }
}
