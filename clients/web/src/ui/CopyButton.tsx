import { useAction } from "../api/hooks";
import { Failure } from "./Progress";

/** Puts a text on the clipboard, and says so for as long as the text stays the same. */
export function CopyButton({ label, text }: { label: string; text?: string }) {
  const copying = useAction(copy, { reads: true });
  const isCopied = copying.isSuccess && copying.variables === text;
  return (
    <>
      <button type="button" disabled={!text} onClick={() => text && copying.run(text)}>
        {label}
        {isCopied && " ✓"}
      </button>
      {copying.error && <Failure error={copying.error} />}
    </>
  );
}

async function copy(text: string): Promise<void> {
  if (navigator.clipboard) return navigator.clipboard.writeText(text);
  // A page from another machine over plain HTTP has only the older way.
  const fill = (event: ClipboardEvent) => {
    event.clipboardData?.setData("text/plain", text);
    event.preventDefault();
  };
  document.addEventListener("copy", fill);
  const isCopied = document.execCommand("copy");
  document.removeEventListener("copy", fill);
  if (!isCopied) throw new Error("the browser does not let this page use the clipboard");
}
