package dev.onlooker.node;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import dev.onlooker.node.logs.Intake;
import dev.onlooker.witness.CosignedHead;
import dev.onlooker.witness.Cosigner;
import dev.onlooker.witness.HeadStore;
import dev.onlooker.witness.Standing;
import dev.onlooker.witness.Witness;
import dev.onlooker.witness.crypto.SigningKey;
import java.util.List;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
  private static final JavaClasses PRODUCT =
      new ClassFileImporter()
          .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
          .importPackages("dev.onlooker");

  private static void forbid(String user, String... used) {
    noClasses()
        .that()
        .resideInAPackage(user)
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage(used)
        .check(PRODUCT);
  }

  private static void confine(String used, String user) {
    noClasses()
        .that()
        .resideOutsideOfPackage(user)
        .should()
        .dependOnClassesThat()
        .resideInAPackage(used)
        .check(PRODUCT);
  }

  @Test
  void dependenciesPointOneWay() {
    forbid(
        "dev.onlooker.witness..",
        "dev.onlooker.monitor..",
        "dev.onlooker.node..",
        "io.vertx..",
        "io.netty..");
    forbid("dev.onlooker.monitor..", "dev.onlooker.node..");
    slices().matching("dev.onlooker.(**)").should().beFreeOfCycles().check(PRODUCT);
  }

  @Test
  void eachLibraryStaysInItsPackage() {
    confine("com.hazelcast..", "dev.onlooker.node.gossip");
    confine("org.bouncycastle..", "dev.onlooker.witness.crypto");
    confine("com.amazon.corretto..", "dev.onlooker.witness.crypto");
    confine("com.sun.jna..", "dev.onlooker.witness.vault");
    confine("io.opentelemetry..", "dev.onlooker.node.telemetry");
    confine("org.sqlite..", "dev.onlooker.witness.store");
  }

  @Test
  void proofCodeDoesNoIo() {
    forbid(
        "dev.onlooker.witness.merkle", "java.io..", "java.nio.file..", "java.net..", "java.sql..");
  }

  @Test
  void gossipCannotReachWhatSigns() {
    noClasses()
        .that()
        .resideInAPackage("dev.onlooker.node.gossip")
        .should()
        .dependOnClassesThat()
        .belongToAnyOf(Witness.class, Cosigner.class, Intake.class, SigningKey.class)
        .orShould()
        .callMethod(HeadStore.class, "replace", Standing.class, CosignedHead.class, List.class)
        .check(PRODUCT);
  }

  @Test
  void nothingUsesJavaSerialization() {
    noClasses()
        .should()
        .dependOnClassesThat()
        .belongToAnyOf(java.io.ObjectInputStream.class, java.io.ObjectOutputStream.class)
        .check(PRODUCT);
  }
}
