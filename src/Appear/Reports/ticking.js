const boxes = [...document.querySelectorAll('.card input')];
const line = document.getElementById('command');

function update() {
  const changed = ticked => boxes.filter(box => box.checked === ticked && box.defaultChecked !== ticked).map(box => box.value);
  const parts = [['-Reject', changed(true)], ['-Keep', changed(false)]].filter(([, numbers]) => numbers.length > 0);
  line.textContent = parts.length === 0
    ? '# Tick or untick a card to overrule its label.'
    : ['Set-ArtifactComponent', ...parts.map(([name, numbers]) => `${name} ${numbers.join(',')}`)].join(' ');
}

if (line) {
  boxes.forEach(box => box.addEventListener('change', update));
  document.getElementById('copy').addEventListener('click', () => {
    getSelection().selectAllChildren(line);
    navigator.clipboard?.writeText(line.textContent).catch(() => {});
  });
  update();
}
