// SPDX-License-Identifier: MIT
// Two Qt Quick windows of turning cards, with gradients, clips, text and a translucent layer.
import QtQuick
import QtQuick.Window

Window {
    id: main
    property int frame: 0
    readonly property int frames: 90

    title: "Cards"
    x: 0; y: 0; width: 900; height: 720
    visible: true
    color: "#203040"
    onFrameSwapped: if (frame < frames && ++frame === frames) console.log("finished")

    component Card: Rectangle {
        required property int index
        radius: 12
        antialiasing: true
        clip: index % 4 === 0
        rotation: (main.frame + index * 7) % 40 - 20
        border { width: 2; color: "white" }
        gradient: Gradient {
            GradientStop { position: 0; color: Qt.hsla(index / 30, 0.7, 0.7, 1) }
            GradientStop { position: 1; color: Qt.hsla(index / 30, 0.7, 0.3, 0.8) }
        }
        Text { anchors.centerIn: parent; text: "Card number " + index; font.pixelSize: 20 }
    }

    Grid {
        anchors.centerIn: parent
        columns: 6
        spacing: 12
        Repeater { model: 30; Card { width: main.width / 7; height: main.height / 6 } }
    }

    Window {
        title: "Layer"
        x: 910; y: 100; width: 360; height: 500
        visible: true
        color: "ivory"
        Column {
            anchors.fill: parent
            padding: 40
            layer.enabled: true
            opacity: 0.7
            Repeater { model: 4; Card { width: 280; height: 100 } }
        }
    }
}
