package dev.fieldgate.workbench;

/** Colours verdicts, where the output is a terminal. */
public record Palette(boolean on) {
    public String paint(String verdict, String text) {
        int colour = switch (verdict) {
            case "allowed" -> 32;
            case "depends", "filtered", "undecided" -> 33;
            default -> 31;
        };
        return on ? "\033[" + colour + "m" + text + "\033[0m" : text;
    }
}
