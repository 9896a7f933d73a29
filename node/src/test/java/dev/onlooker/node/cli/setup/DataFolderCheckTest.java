package dev.onlooker.node.cli.setup;

import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.node.Home;
import dev.onlooker.node.config.Config;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DataFolderCheckTest {
  @Test
  void namesWhatWouldKeepANodeFromStarting(@TempDir Path temp) throws Exception {
    Config config =
        Config.read(
            Home.create(temp, "w", "name: w\nlisten: 0\ndata: data\n").configFile(), Map.of());
    Path store = config.data().resolve("store.db");
    assertThat(DataFolderCheck.warnings(config)).isEmpty();

    Files.writeString(
        temp.resolve("b.yaml"),
        "{name: w, listen: 0, data: data, admin: {listen: 1, tokenFile: data}}");
    assertThat(DataFolderCheck.warnings(Config.read(temp.resolve("b.yaml"), Map.of())))
        .singleElement()
        .asString()
        .contains("admin.tokenFile", "it is a folder");

    Files.writeString(store, "something else");
    assertThat(DataFolderCheck.warnings(config))
        .singleElement()
        .asString()
        .contains("not an SQLite");
    Files.delete(store);
    assertThat(DataFolderCheck.warnings(config)).singleElement().asString().contains("is missing");
    assertThat(store).doesNotExist();
    Files.writeString(config.data().resolve("keys.json"), "{");
    assertThat(DataFolderCheck.warnings(config)).hasSize(2).first().asString().contains("damaged");
    Files.move(config.data(), temp.resolve("elsewhere"));
    assertThat(DataFolderCheck.warnings(config))
        .singleElement()
        .asString()
        .contains("no data folder");
  }
}
