// AssemblyScript: leaves much to the collector, and one block that nothing frees.
export function churn(): void {
  let texts: string[] = [];
  for (let count = 0; count < 1000; count++) {
    texts.push(count.toString() + "x");
    if (texts.length > 50) texts = [];
  }
  heap.alloc(777);
}
