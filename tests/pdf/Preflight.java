import org.apache.pdfbox.preflight.PreflightDocument;
import org.apache.pdfbox.preflight.parser.PreflightParser;

/** Prints each breach of PDF/A-1b in the files that it is given, after the file's name. */
public class Preflight {
    public static void main(String[] names) throws Exception {
        for (String name : names) {
            PreflightParser parser = new PreflightParser(name);
            parser.parse();
            try (PreflightDocument document = parser.getPreflightDocument()) {
                document.validate();
                document.getResult().getErrorsList().forEach(
                    error -> System.out.println(name + ": " + error.getErrorCode() + " " + error.getDetails()));
            }
        }
    }
}
